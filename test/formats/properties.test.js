import fc from "fast-check";
import { expect, test } from "vitest";
import { createFormatter, redact, snapshot } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

const options = seeded(3, 600);

const TRICKY = [
  "\n",
  "\r",
  "\x1b[2J",
  "\x7f",
  "\x9b",
  "\u2028",
  "\u202e",
  "\ud800",
  "\udc00",
  '"',
  "\\",
  " ",
  "=",
  "😀",
];
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.string({ unit: fc.constantFrom(...TRICKY, "a", "\n2026-01-02T03:04:05.678Z ERROR forged") }),
  fc
    .tuple(fc.constantFrom("x", "é", "字"), fc.constantFrom("", ...TRICKY))
    .map(([a, b]) => a.repeat(130) + b),
);
const key = fc.oneof(
  text,
  fc.constantFrom(
    "time",
    "msg",
    "_msg",
    "__msg",
    "level",
    "logger",
    "site",
    "thread",
    "__proto__",
    "constructor",
    "0",
  ),
);
const fieldsOf = (value) => fc.array(fc.tuple(key, value), { maxLength: 5 }).map(Object.fromEntries);

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(text, fc.double(), fc.integer(), fc.bigInt(), fc.boolean(), fc.constantFrom(null, undefined)),
    fc.oneof(fc.date(), fc.uint8Array(), fc.float64Array(), text.map(Symbol)),
    fc.array(tie("value"), { maxLength: 4 }),
    fieldsOf(tie("value")),
    fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 3 }).map((pairs) => new Map(pairs)),
    fc.array(tie("value"), { maxLength: 3 }).map((items) => new Set(items)),
    fc.tuple(text, tie("value"), fieldsOf(tie("value"))).map(([message, cause, own]) => {
      return Object.defineProperties(new Error(message, { cause }), Object.getOwnPropertyDescriptors(own));
    }),
    fieldsOf(tie("value")).map((object) => Object.assign(object, { self: [object] })),
  ),
}));

/** The obvious version of the JSON format's values. */
function plain(item, ancestors = []) {
  if (typeof item === "number") return Number.isFinite(item) ? item + 0 : String(item);
  if (typeof item === "bigint" || typeof item === "symbol") return String(item);
  if (typeof item !== "object" || item === null) return item;
  if (ancestors.includes(item)) return "[Circular]";
  const inner = (one) => plain(one, [...ancestors, item]);
  if (item instanceof Date) return item.toJSON() ?? "Invalid Date";
  if (Symbol.iterator in item) return [...item].map(inner);
  const { name, message, stack, cause } = item;
  const own = item instanceof Error ? { name, message, stack, cause, ...item } : item;
  return Object.fromEntries(Object.entries(own).map(([one, content]) => [one, inner(content)]));
}

function plainLine({ time, level, log, msg, fields }) {
  const reserved = ["time", "level", "logger", "msg", "site", "thread"];
  const rename = (name) =>
    reserved.includes(name) || name in { ...fields, __proto__: null } ? rename(`_${name}`) : name;
  const pairs = [
    ...Object.entries({ time: new Date(time).toISOString(), level, logger: log, msg }),
    ...Object.entries(fields).map(([name, item]) => [
      reserved.includes(name) ? rename(name) : name,
      plain(item),
    ]),
  ].filter(([, item]) => item !== undefined);
  expect(new Set(pairs.map(([name]) => name)).size).toBe(pairs.length);
  const line = `{${pairs.map((pair) => pair.map((part) => JSON.stringify(part)).join(":")).join(",")}}\n`;
  return line.replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, (char) => {
    return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

const json = createFormatter("json");
const entry = fc
  .record({
    log: text,
    level: text,
    msg: text,
    fields: fieldsOf(value),
    time: fc.integer({ min: -1e14, max: 1e15 }),
  })
  .map((parts) => entryOf({}, parts));

test("the tuned JSON encoder agrees byte for byte with a plain one that repeats no key, on snapshots too", () => {
  fc.assert(
    fc.property(entry, (one) => {
      expect(json(one)).toBe(plainLine(one));
      expect(json(snapshot(one))).toBe(plainLine(one));
    }),
    options,
  );
});

test("it still agrees once a message has come often enough to be cached, and when shapes change", () => {
  fc.assert(
    fc.property(fc.array(entry, { minLength: 2, maxLength: 3 }), (entries) => {
      const expected = entries.map(plainLine);
      for (let round = 0; round < 70; round++) {
        for (const [index, one] of entries.entries()) if (json(one) !== expected[index]) return false;
      }
      return true;
    }),
    seeded(options.seed, 100),
  );
});

test("more keys than the encoder remembers are all written right", () => {
  for (let n = 0; n < 10_000; n++) {
    const one = entryOf({ [`k${n}`]: n, [`k${n + 1}`]: { [`k${n}`]: true } });
    if (json(one) !== plainLine(one)) expect(json(one)).toBe(plainLine(one));
  }
});

test("for any arguments the call returns, the JSON parses, no text passes for two entries, and nothing changes", () => {
  const formats = ["text", "pretty", "{level} {log} {msg} {fields.0} {fields}"].map(createFormatter);
  const args = fc.tuple(
    fc.oneof(text, value),
    fc.oneof(fieldsOf(value), value),
    fc.array(value, { maxLength: 1 }),
  );
  fc.assert(
    fc.property(text.filter(Boolean), args, fc.boolean(), (name, [first, second, rest], cache) => {
      const { getLog, out, errors, flushLogCache, modifier } = wiredManager({ cache });
      if (rest.length > 0) modifier("redact", redact({ keys: ["0"], patterns: [/a/] })).connect("*");
      const before = JSON.stringify(plain([first, second, rest]));
      getLog(name).info(first, second, ...rest);
      flushLogCache();
      expect([out.entries.length, errors]).toEqual([1, []]);
      expect(JSON.parse(json(out.entries[0])).logger).toBe(name);
      for (const format of [json, ...formats]) {
        const [, ...further] = format(out.entries[0]).split("\n");
        expect(further.pop()).toBe("");
        expect(further.filter((line) => !line.startsWith("    "))).toEqual([]);
        expect(format(out.entries[0])).not.toMatch(/[^\n\P{Cc}]|[\u2028-\u202e]/u);
      }
      expect(JSON.stringify(plain([first, second, rest]))).toBe(before);
    }),
    options,
  );
});
