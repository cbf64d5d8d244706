import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import { patchlog } from "../support/cli.js";
import { createProject, linesOf } from "../support/project.js";

const CONFIG = `appenders:
  display: { type: console }
  bazfile: { type: file, path: logs/baz.log, format: json, level: warn, rotate: { size: 10MB } }
modifiers:
  secrets: { type: redact, keys: [password] }
rules:
  - { logs: "*", connect: [secrets] }
  - { logs: foo.bar.*, connect: [display], level: debug }
  - { logs: foo.bar.baz, disconnect: [display], connect: [bazfile] }
`;

async function command(config, ...args) {
  const project = createProject({ "log.yaml": config });
  const result = await patchlog(project, args, { input: "", env: { PATCHLOG: ";file=opened.log" } }).done;
  expect(readdirSync(project.dir)).toEqual(["log.yaml", "node_modules"]);
  return result;
}

test("explain prints a grid of logs against appenders, and opens nothing", async () => {
  const { stdout, code } = await command(CONFIG, "explain", "log.yaml", "foo.bar.db", "foo.bar.baz", "other");
  expect(linesOf(stdout).map((row) => row.split(/ {2,}/))).toEqual([
    ["log", "level", "display", "bazfile", "filters, modifiers", "fallback"],
    [
      "foo.bar.db",
      "debug (setLevel foo.bar.*)",
      "yes, from debug up (connect foo.bar.*)",
      "-",
      "secrets",
      "-",
    ],
    [
      "foo.bar.baz",
      "debug (setLevel foo.bar.*)",
      "no (disconnect foo.bar.baz)",
      "yes, from warn up (connect foo.bar.baz)",
      "secrets",
      "-",
    ],
    ["other", "info (default)", "-", "-", "secrets", "yes, from warn up"],
  ]);
  expect(code).toBe(0);
});

test("check accepts a good file", async () => {
  expect(await command(CONFIG, "check", "log.yaml")).toMatchObject({
    stdout: "log.yaml is valid.\n",
    stderr: "",
    code: 0,
  });
});

test("check warns of what has no effect, and of what code might register", async () => {
  const config = `appenders:
  main: { type: console, level: error, otherwise: rest, modifiers: short }
  rest: { type: console }
  unused: { type: kafka, topic: logs }
modifiers:
  short: { type: truncate, length: 80 }
rules:
  - { logs: app.db, level: debug }
  - { logs: app.*, connect: [main, fromCode], level: info }
  - { logs: app.web, connect: main }
  - { logs: noisy.*, disconnect: main }
  - { logs: noisy.one, disconnect: main }
`;
  const { stdout, stderr, code } = await command(config, "check", "log.yaml");
  expect(linesOf(stderr)).toEqual(
    [
      ':4: appenders.unused.type: No type named "kafka"',
      ':9: rules[1].connect[1]: No appender, modifier or filter named "fromCode"',
      ":8: rules[0].level: This has no effect: later rules decide",
      ':10: rules[2].connect: "main" has no effect: that holds for these logs already',
      ':12: rules[4].disconnect: "main" has no effect',
      ":4: appenders.unused: No log reaches this appender",
    ].map((text) => expect.stringContaining(`warning: log.yaml${text}`)),
  );
  expect([stdout, code]).toEqual(["log.yaml is valid, with 6 warnings.\n", 0]);
  const strict = [config, CONFIG].map((text) => command(text, "check", "--strict", "log.yaml"));
  expect(await Promise.all(strict)).toMatchObject([{ code: 1 }, { code: 0 }]);
});

test("check counts an appender as reached when a recorder dumps to it", async () => {
  const config = `appenders:
  incidents: { type: console }
  recorder: { type: memory, dumpOn: { level: error, to: incidents } }
rules: { logs: "*", connect: recorder }
`;
  expect(await command(config, "check", "--strict", "log.yaml")).toMatchObject({
    stdout: "log.yaml is valid.\n",
    stderr: "",
    code: 0,
  });
});

test("check finds an overridden rule with an inner star, and spares one that is overridden in part", async () => {
  const config = `rules:
  - { logs: "*", level: info }
  - { logs: "a.*.db", level: debug }
  - { logs: "b.*.db", level: debug }
  - { logs: "*.web", level: warn }
  - { logs: "a.*b", level: error }
  - { logs: "*", enabled: true }
  - { logs: "c.{x,y}", enabled: false }
  - { logs: "c.x*", enabled: true }
`;
  const { stderr } = await command(config, "check", "log.yaml");
  expect(linesOf(stderr)).toEqual([expect.stringContaining(":3: rules[1].level: This has no effect: later")]);
});

test.each([[["check", "log.yaml"]], [["explain", "log.yaml", "a"]]])(
  "%j fails with 1 on a bad file",
  async (args) => {
    const { stdout, stderr, code } = await command(CONFIG.replace("warn", "wran"), ...args);
    expect([stdout, code]).toEqual(["", 1]);
    expect(stderr).toContain(
      'log.yaml:3: appenders.bazfile.level: No level named "wran". Did you mean "warn"?',
    );
  },
);

test("--help and --version", async () => {
  expect(await command("", "view", "--help")).toMatchObject({
    stdout: expect.stringMatching(/^Usage/),
    code: 0,
  });
  expect(await command("", "--version")).toMatchObject({ stdout: `${version}\n`, code: 0 });
});

test.each([
  [[], "Name a command"],
  [["veiw"], 'Did you mean "view"?'],
  [["view", "--levle", "warn"], 'Did you mean "--level"?'],
  [["view", "--level"], "needs a value"],
  [["view", "--level", "loud"], 'No level named "loud"'],
  [["view", "--since", "01/02/2026"], "--since takes"],
  [["view", "--since", "2026-02-30"], "--since takes"],
  [["view", "--format", "{mesg}"], 'Did you mean "msg"?'],
  [["view", "-f", "log.yaml", "-"], "not both"],
  [["check"], "one configuration file"],
  [["explain", "log.yaml"], "log names"],
])("%j is wrong usage", async (args, message) => {
  expect(await command(CONFIG, ...args)).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining(message),
    code: 2,
  });
});

test("check and explain know a connection's level", async () => {
  const config = `appenders: { out: { type: console } }
rules:
  - { logs: "*", connect: out }
  - { logs: db.*, connect: { name: out, level: warn } }
  - { logs: db.pool, connect: [{ name: out, level: warn }] }
`;
  expect(linesOf((await command(config, "check", "log.yaml")).stderr)).toEqual([
    expect.stringMatching(/log\.yaml:5: rules\[2\]\.connect: "out" has no effect/),
  ]);
  expect((await command(config, "explain", "log.yaml", "db.x")).stdout).toContain(
    "yes, from warn up (connect db.* at warn)",
  );
});
