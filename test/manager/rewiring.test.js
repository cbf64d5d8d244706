import fc from "fast-check";
import { expect, test } from "vitest";
import { createFormatter, redact } from "../../src/index.ts";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

const json = createFormatter("json");
const NAMES = ["a", "b", "c"];

// The model: `password` is hidden by the configuration's redactor, which code's modifiers stand around. `pin` is
// hidden by each appender itself. So whatever is registered, reloaded, erased or shut down, neither may show.
const enrich = (entry) => ({ ...entry, fields: { ...entry.fields, password: "hunter2" } });
const flatten = (entry) => ({ ...entry, msg: `${entry.msg} ${entry.fields.password}` });

const name = fc.constantFrom(...NAMES);
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const step = fc.oneof(
  fc.record({
    kind: fc.constant("register"),
    name,
    otherwise: maybe(name),
    takes: fc.boolean(),
    connect: fc.boolean(),
  }),
  fc.record({ kind: fc.constant("erase"), name }),
  fc.record({
    kind: fc.constant("reload"),
    redactor: fc.constantFrom("secrets", "renamed"),
    before: fc.boolean(),
    after: fc.boolean(),
    appender: maybe(name),
  }),
  fc.constant({ kind: "shutdown" }),
);

test("no change of wiring uncovers a secret, or hides an error that had a place to go", () => {
  fc.assert(
    fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
      const manager = bareManager();
      const shown = collector();
      manager.setStartup({ fallback: shown });
      manager.defineType("shown", () => shown);
      const reload = ({ redactor, before, after, appender }) =>
        manager.configure({
          modifiers: {
            ...(before && { first: { type: "truncate", length: 99 } }),
            [redactor]: { type: "redact", keys: "password" },
            ...(after && { last: { type: "truncate", length: 99 } }),
          },
          appenders: appender
            ? { [appender]: { type: "shown", modifiers: { type: "redact", keys: "pin" } } }
            : {},
          rules: { logs: "*", connect: redactor },
        });
      reload({ redactor: "secrets" });
      manager.modifier("enrich", enrich, { before: "secrets" }).connect("*");
      manager.modifier("flatten", flatten).connect("*");
      manager.appender("spare", shown, { modifiers: [redact({ keys: "pin" })] });
      manager.appender("gate", shown, { filter: () => false, otherwise: "spare" }).connect("*");

      const actions = {
        reload,
        shutdown: () => manager.shutdown(),
        erase: ({ name }) => manager.appender(name === "c" ? "spare" : name).erase(),
        register({ name, otherwise, takes, connect }) {
          const options = { modifiers: [redact({ keys: "pin" })], filter: () => takes, otherwise };
          manager.appender(name, shown, options)[connect ? "connect" : "disconnect"]("*");
        },
      };
      for (const { kind, ...details } of steps) {
        try {
          actions[kind](details);
        } catch (error) {
          expect(error.message).toMatch(/^No appender named|would form a loop/);
        }
        manager.getLog("app").error("m", { pin: "hunter2" });
        const lines = shown.entries.splice(0).map(json);
        expect(lines.length).toBeGreaterThan(0);
        expect(lines.join("")).not.toContain("hunter2");
      }
    }),
    seeded(14, 400),
  );
});

test("a reload puts its modifiers in the file's order, and leaves code's where they were", () => {
  const { configure, modifier, explain } = bareManager();
  const load = (...names) =>
    configure({
      modifiers: Object.fromEntries(names.map((key) => [key, { type: "truncate", length: 9 }])),
      rules: { logs: "*", connect: names },
    });
  load("a", "b", "c");
  modifier("middle", () => {}, { before: "c" }).connect("*");
  modifier("end", () => {}).connect("*");
  load("b", "a", "c", "d");
  expect(explain("app").modifiers).toEqual(["b", "a", "middle", "c", "d", "end"]);
});

test("a reload keeps a redactor that has a before ahead of the code's modifier that stood behind it", () => {
  const { log, out, configure, modifier } = wiredManager();
  const config = {
    modifiers: { secrets: { type: "redact", keys: "password", before: "last" } },
    rules: { logs: "*", connect: "secrets" },
  };
  modifier("last", () => {}).connect("*");
  configure(config);
  modifier("flatten", flatten, { before: "last" }).connect("*");
  log.info("first", { password: "hunter2" });
  configure(config);
  log.info("reloaded", { password: "hunter2" });
  expect(out.messages()).toEqual(["first [Redacted]", "reloaded [Redacted]"]);
});
