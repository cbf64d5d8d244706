import { isDeepStrictEqual } from "node:util";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { createFormatter, hexdump, snapshot, toMemory } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";

const json = createFormatter("json");
const FORMATS = ["json", "text", "pretty", "{msg} {fields}"];
const _MIB = 1 << 20;

const boom = () => {
  throw new Error("boom");
};
const withStack = (error) => Object.assign(error, { stack: "STACK" });
const errorJson = (name, message, rest) => ({ name, message, stack: "STACK", ...rest });
const make = (build) => build();
const revoked = make(() => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  return proxy;
});
const shared = { n: 1 };

// The value, what it is in JSON, and a piece of what every format shows.
const VALUES = {
  "a BigInt": [2n ** 70n, "1180591620717411303424", "1180591620717411303424"],
  "NaN and Infinity": [
    [Number.NaN, -Infinity, 1.5, -2, 1e21],
    ["NaN", "-Infinity", 1.5, -2, 1e21],
    "-Infinity",
  ],
  "undefined and holes": [
    { a: undefined, b: Object.assign([undefined], { 2: 7 }) },
    { b: [null, null, 7] },
    "7",
  ],
  "a symbol": [Symbol("tag"), "Symbol(tag)", "Symbol(tag)"],
  "a function": [boom, "[Function boom]", "Function boom"],
  "a Map": [new Map([[{ k: 1 }, "value"]]), [[{ k: 1 }, "value"]], "value"],
  "a Set": [new Set([1, "two"]), [1, "two"], "two"],
  "a Date": [new Date(0), "1970-01-01T00:00:00.000Z", "1970-01-01T00:00:00.000Z"],
  "an invalid Date": [new Date(Number.NaN), "Invalid Date", "Invalid Date"],
  "a URL": [new URL("https://example.com/a?b"), "https://example.com/a?b", "example.com/a?b"],
  "search parameters": [new URLSearchParams("a=1&a=2"), "a=1&a=2", "a=1&a=2"],
  headers: [new Headers({ accept: "any" }), [["accept", "any"]], "accept"],
  "a RegExp": [/a+/gi, "/a+/gi", "/a+/gi"],
  "a Buffer": [Buffer.from("hi"), [104, 105], "105"],
  "typed arrays": [[Float32Array.of(0.5), BigInt64Array.of(-1n)], [[0.5], ["-1"]], "0.5"],
  "raw bytes": [[Uint8Array.of(9).buffer, new DataView(Uint8Array.of(1, 77).buffer, 1)], [[9], [77]], "77"],
  "boxed values": [[Object("s"), Object(77n)], ["s", "77"], "77"],
  "a log": [{ log: wiredManager().log }, { log: "[Log app]" }, "[Log app]"],
  "a promise": [Promise.resolve(), "[Promise]", "Promise"],
  "a null-prototype object": [Object.assign(Object.create(null), { key: 1 }), { key: 1 }, "key"],
  "a key named __proto__": [
    JSON.parse('{"__proto__":{"a":1}}'),
    JSON.parse('{"__proto__":{"a":1}}'),
    "__proto__",
  ],
  toJSON: [{ hidden: 1, toJSON: () => ({ shown: 2n }) }, { shown: "2" }, "shown"],
  "toJSON that returns this": [
    {
      key: 1,
      toJSON: make(
        () =>
          function () {
            return this;
          },
      ),
    },
    { key: 1 },
    "key",
  ],
  "a repeated object": [[shared, shared], [{ n: 1 }, { n: 1 }], "n"],
  "a cycle": [make((a = {}) => Object.assign(a, { list: [a] })), { list: ["[Circular]"] }, "[Circular]"],
  "a cycle through a Map": [make((m = new Map()) => m.set("m", m)), [["m", "[Circular]"]], "[Circular]"],
  "a throwing getter": [
    Object.defineProperty({ fine: 1 }, "bad", { get: boom, enumerable: true }),
    { fine: 1, bad: "[Threw: boom]" },
    "[Threw: boom]",
  ],
  "a throwing toJSON": [[{ toJSON: boom }, 1], ["[Threw: boom]", 1], "[Threw: boom]"],
  "a revoked Proxy": [[revoked, 1], [expect.stringMatching(/^\[Threw: .*revoked/), 1], "revoked"],
  Unicode: [{ "ключ🔑": "值 é 👩‍👩‍👧" }, { "ключ🔑": "值 é 👩‍👩‍👧" }, "值 é 👩‍👩‍👧"],
  "a lone surrogate": ["a\ud800b", "a\ud800b", "a\\ud800b"],
  "an error with own fields": [
    { deep: [Object.assign(withStack(new TypeError("bad")), { code: "E_CODE" })] },
    { deep: [errorJson("TypeError", "bad", { code: "E_CODE" })] },
    "E_CODE",
  ],
  "a chain of causes": [
    withStack(new Error("outer", { cause: withStack(new Error("inner", { cause: 404n })) })),
    errorJson("Error", "outer", { cause: errorJson("Error", "inner", { cause: "404" }) }),
    "404",
  ],
  "a loop of causes": [
    make((e = withStack(new Error("loop"))) => Object.assign(e, { cause: e })),
    errorJson("Error", "loop", { cause: "[Circular]" }),
    "[Circular]",
  ],
  "an AggregateError": [
    withStack(new AggregateError([withStack(new RangeError("one")), "two"], "all")),
    errorJson("AggregateError", "all", { errors: [errorJson("RangeError", "one"), "two"] }),
    "RangeError",
  ],
  "values from another realm": [
    runInNewContext('[Object.assign(new TypeError("far"), { stack: "STACK" }), new Set([new Date(0)])]'),
    [errorJson("TypeError", "far"), ["1970-01-01T00:00:00.000Z"]],
    "TypeError",
  ],
  "a DOMException": [
    withStack(new DOMException("gone", "AbortError")),
    errorJson("AbortError", "gone", { code: 20 }),
    "AbortError",
  ],
  "an error with toJSON": [
    Object.assign(withStack(new Error("http")), { socket: {}, toJSON: () => ({ status: 502 }) }),
    errorJson("Error", "http", { status: 502 }),
    "502",
  ],
  "a hexdump": [
    hexdump(Buffer.from("Hello, hexdump!\n\xff", "latin1")),
    [
      "00000000  48 65 6c 6c 6f 2c 20 68  65 78 64 75 6d 70 21 0a  |Hello, hexdump!.|",
      "00000010  ff                                                |.|",
      "00000011",
    ].join("\n"),
    "70 21 0a  |Hello, hexdump!.|",
  ],
  "a hexdump of something else": [
    hexdump("text"),
    expect.stringContaining("must be a Buffer"),
    "must be a Buffer",
  ],
};

describe.each(Object.entries(VALUES))("%s", (_, [value, asJson, visible]) => {
  test("is written the same directly, through the startup cache and through memory", () => {
    const direct = wiredManager();
    const cached = wiredManager({ cache: true });
    const memory = toMemory();
    direct.appender("memory", memory).connect("*");
    for (const { log } of [direct, cached]) log.info("m", { value, after: 1 });
    cached.flushLogCache();
    const entries = [direct.out.entries[0], cached.out.entries[0], memory.entries()[0]];
    for (const entry of entries) expect(JSON.parse(json(entry))).toMatchObject({ after: 1 });
    for (const entry of entries) expect(JSON.parse(json(entry)).value).toEqual(asJson);
    for (const format of FORMATS.map(createFormatter)) {
      for (const entry of entries) expect(format(entry)).toContain(visible);
    }
    expect([...direct.errors, ...cached.errors]).toEqual([]);
  });
});

test.each([
  ["a revoked Proxy", revoked, { args: [expect.stringContaining("revoked")] }],
  ["a throwing getter", VALUES["a throwing getter"][0], { fine: 1, bad: "[Threw: boom]" }],
  ["a key named __proto__", VALUES["a key named __proto__"][0], VALUES["a key named __proto__"][1]],
])("%s can be the fields themselves, given or bound", (_, fields, expected) => {
  const { log, out } = wiredManager();
  log.info("m", fields);
  log.with(fields).info("m");
  log.with({}).info("m", fields);
  for (const entry of out.entries) {
    const { time, level, logger, msg, ...rest } = JSON.parse(json(entry));
    expect(rest).toEqual(expected);
  }
  expect(out.entries).toHaveLength(3);
});

test("a snapshot keeps the kinds of its values and shares nothing", () => {
  class HttpError extends Error {}
  const fields = {
    err: new HttpError("x"),
    map: new Map([[1, {}]]),
    date: new Date(5),
    bytes: Buffer.from("a"),
  };
  const copy = snapshot(entryOf(fields)).fields;
  fields.map.get(1).changed = true;
  fields.date.setTime(6);
  fields.bytes[0] = 0;
  fields.err.message = "changed";
  expect(copy).toMatchObject({ map: new Map([[1, {}]]), date: new Date(5), bytes: Buffer.from("a") });
  expect([copy.err instanceof HttpError, copy.err.message]).toEqual([true, "x"]);
});

test.each([
  new RangeError("a", { cause: new Error("b") }),
  new AggregateError([new Error("a")], "b"),
  Object.assign(new (class extends Error {})("a"), { name: "Own", code: 1 }),
])("the snapshot of %s is a real error, equal to it and to no other", (err) => {
  const [copy, other] = snapshot(entryOf({ list: [err, new err.constructor("c")] })).fields.list;
  expect(copy).toEqual(err);
  expect([isDeepStrictEqual(copy, err), isDeepStrictEqual(copy, other)]).toEqual([true, false]);
  expect(structuredClone(copy).stack).toBe(err.stack);
});
