import { Writable } from "node:stream";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { asPino, createFormatter, redact, sample, toStream } from "../../src/index.ts";
import { bareManager, collector, entryOf, wiredManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

/** A built-in output, which takes entries in layers, and the lines that it wrote. */
function linesOutput(format) {
  const lines = [];
  const write = (line, _, done) => done(void lines.push(String(line)));
  return [toStream(new Writable({ write }), { format }), lines];
}

const key = fc.constantFrom(
  ..."a b c ab acb user pin password Token msg _msg level 0 7 __proto__ toJSON rawHeaders sk_1 err status http".split(
    " ",
  ),
  ..."name value key secrets cookie duration method url origin log".split(" "),
  "k".repeat(70),
);
const text = fc.constantFrom(
  "x",
  "",
  "sk_2",
  "a?token=1&b",
  '{"password":1}',
  "é\n",
  "pg://u:p@h",
  "password",
  "pin",
  `npm_${"a1".repeat(18)}`,
);
class Box {}
const fieldsOf = (value) => fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(text, fc.integer(), fc.constantFrom(null, undefined, true, 1.5, 2n)),
    fieldsOf(tie("value")),
    fc.array(tie("value"), { maxLength: 3 }),
    fc.tuple(key, tie("value")).map((pair) => new Map([pair])),
    fc.tuple(text, tie("value")).map(([message, cause]) => new Error(message, { cause })),
    fc.tuple(text, tie("value")),
    fc.tuple(text, tie("value")).map(([name, value]) => ({ name, value })),
    fieldsOf(tie("value")).map((object) => Object.setPrototypeOf(object, Box.prototype)),
    fieldsOf(tie("value")).map((object) => ({
      ...object,
      status: 502,
      headers: {},
      config: { method: "get" },
    })),
    tie("value").map((inner) => ({ toJSON: () => inner })),
    fieldsOf(tie("value")).map((object) => Object.assign(object, { self: new Set([object]) })),
  ),
}));
const layer = fc.option(fieldsOf(value), { nil: undefined, freq: 3 });
const redaction = fc.constantFrom(
  undefined,
  { defaults: true },
  { keys: ["user.pin", "a.*", "b[1]", "*.c"] },
  { except: ["Token", "a.password", "b[*]"], keys: "cookie" },
  { keys: "token", patterns: /sk_\d/ },
);

test.each(["json", "pino", "ecs", "gcp"])(
  "%s from layers is what it is from a merged and redacted copy",
  (format) => {
    const formatPlain = createFormatter(format);
    vi.spyOn(Date, "now").mockReturnValue(0);
    fc.assert(
      fc.property(
        layer,
        layer,
        layer,
        fc.array(layer, { minLength: 2, maxLength: 3 }),
        text,
        redaction,
        redaction,
        (base, context, bound, calls, msg, first, second) => {
          const manager = bareManager();
          const [output, lines] = linesOutput(format);
          const [ofLog, ofAppender] = [first, second].map((options) => options && redact(options));
          manager.appender("out", output, { modifiers: ofAppender ? [ofAppender] : [] }).connect("*");
          if (ofLog) manager.modifier("secrets", ofLog).connect("*");
          if (base) manager.manipulateLogs("*").setFields(base);
          const log = bound ? manager.getLog("app").with(bound) : manager.getLog("app");
          const inherited = Object.fromEntries(
            Object.entries(base ?? {}).filter(([, item]) => item !== undefined),
          );

          const expected = calls.map((own) => {
            const write = () => (own ? log.info(msg, own) : log.info(msg));
            if (context) manager.withContext(context, write);
            else write();
            const fields = { ...inherited, ...context, ...bound, ...own };
            const entry = { time: 0, level: "info", severity: 30, log: "app", msg, fields, thread: 0 };
            return formatPlain([ofLog, ofAppender].reduce((one, modify) => modify?.(one) ?? one, entry));
          });
          expect([lines, manager.errors]).toEqual([expected, []]);
        },
      ),
      seeded(13, 600),
    );
    vi.restoreAllMocks();
  },
);

test.each([
  [
    "a key that needs the plain entry, near the limit",
    { name: "json", maxBytes: 1024 },
    { secrets: 2, rows: Array(200).fill({}) },
  ],
  ["very many small objects", "json", { password: "x", rows: Array(150_000).fill({}) }],
  ["a list that turns out to be pairs", "json", { list: [{ toJSON: () => ["password", "x"] }] }],
])("with %s, both paths write the whole entry", (_, format, fields) => {
  const { appender, modifier, getLog } = bareManager();
  const [output, lines] = linesOutput(format);
  appender("out", output).connect("*");
  modifier("secrets", redact()).connect("*");
  getLog("a.b").info("hi", fields);
  const time = Date.parse(JSON.parse(lines[0]).time);
  expect(lines[0] === createFormatter(format)(redact()(entryOf(fields, { time })))).toBe(true);
  expect(/Truncated|"x"/.test(lines[0])).toBe(false);
});

test("a name in one layer hides the value in another", () => {
  const { appender, modifier, manipulateLogs, getLog } = bareManager();
  const [output, lines] = linesOutput("json");
  appender("out", output).connect("*");
  modifier("secrets", redact()).connect("*");
  manipulateLogs("*").setFields({ value: "x" });
  for (const name of ["PORT", "API_TOKEN", "PORT"]) getLog("app").info("set", { name });
  expect(lines.map((line) => JSON.parse(line).value)).toEqual(["x", "[Redacted]", "x"]);
});

test("objects inside inherited and bound fields stay live, and are redacted as they are then", () => {
  const { appender, modifier, manipulateLogs, getLog } = bareManager();
  const [output, lines] = linesOutput("json");
  const state = { n: 1 };
  appender("out", output).connect("*");
  modifier("secrets", redact()).connect("*");
  manipulateLogs("*").setFields({ base: state });
  const { info } = getLog("app").with({ bound: state });
  info("m");
  Object.assign(state, { n: 2, password: "x" });
  info("m");
  const later = { n: 2, password: "[Redacted]" };
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { base: { n: 1 }, bound: { n: 1 } },
    { base: later, bound: later },
  ]);
});

test("a getter that changes its answer cannot slip a secret past redact", () => {
  const { appender, modifier, getLog } = bareManager();
  const [output, lines] = linesOutput("json");
  appender("out", output).connect("*");
  modifier("secrets", redact()).connect("*");
  const get = vi.fn().mockReturnValueOnce("harmless").mockReturnValue({ password: "hunter2" });
  getLog("app").info("m", { user: Object.defineProperty({}, "shifty", { get, enumerable: true }) });
  expect([JSON.parse(lines[0]).user, get.mock.calls.length]).toEqual([{ shifty: "harmless" }, 1]);
});

test("the application's own functions get plain entries, beside and behind built-in parts", () => {
  const { appender, modifier, filter, log, out } = wiredManager();
  const seen = collector();
  const see = (entry) => !seen(entry) || undefined;
  filter("all", sample(1)).connect("*");
  modifier("secrets", redact()).connect("*");
  appender("lines", linesOutput("json")[0], { filter: see, modifiers: [seen] }).connect("*");
  appender("function", linesOutput((entry) => `${seen(entry)}`)[0]).connect("*");
  const { info } = asPino(log.with({ a: 1 }));
  info({ password: "x" }, "m");
  const entry = {
    time: expect.any(Number),
    level: "info",
    severity: 30,
    log: "app",
    msg: "m",
    fields: { a: 1, password: "[Redacted]" },
    thread: 0,
  };
  expect([...out.entries, ...seen.entries]).toStrictEqual(Array(4).fill(entry));
});
