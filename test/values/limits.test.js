import { describe, expect, test } from "vitest";
import { createFormatter, hexdump, snapshot } from "../../src/index.ts";
import { entryOf } from "../support/manager.js";

const json = createFormatter("json");
const FORMATS = ["json", "text", "pretty", "{msg} {fields}"];
const MIB = 1 << 20;

const withStack = (error) => Object.assign(error, { stack: "STACK" });

describe("limits", () => {
  const nest = (depth, wrap, leaf) => Array.from({ length: depth }).reduce(wrap, leaf);

  test("values are cut at depth 32", () => {
    const written = (depth) => JSON.parse(json(entryOf({ v: nest(depth, (inner) => [inner], "leaf") }))).v;
    expect(JSON.stringify(written(32))).toBe(`${"[".repeat(32)}"leaf"${"]".repeat(32)}`);
    expect(JSON.stringify(written(100_000))).toBe(`${"[".repeat(32)}"[Too deep]"${"]".repeat(32)}`);
  });

  const wide = (count, value) =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => [`key${n}`, value]));

  test.each(
    Object.entries({
      "shared parts that multiply": () => nest(30, (inner) => ({ a: inner, b: [inner, inner] }), 1),
      "shared Maps": () => nest(30, (inner) => new Map([1, 2, 3].map((key) => [key, inner])), 1),
      "shared causes": () =>
        nest(30, (inner) => new AggregateError([inner, inner], "e", { cause: inner }), 1),
      "shared objects that write nothing": () => nest(8, (inner) => Array(50).fill(inner), wide(5000)),
      "a huge string": () => "é\u0001".repeat(2_000_000),
      "a huge plain string": () => "x".repeat(3 * MIB),
      "many lines": () => "a\n".repeat(MIB),
      "an error of many empty lines": () => new Error(`${"\n".repeat(MIB)}x`),
      "a huge key": () => Array(10_000).fill({ ["k".repeat(2 * MIB)]: 1 }),
      "a huge sparse array": () => Array(2 ** 32 - 1),
      "a huge Buffer": () => Buffer.alloc(20 * MIB),
      "a huge hexdump": () => hexdump(Buffer.alloc(20 * MIB)),
      "getters without end": function endless() {
        return Object.defineProperties({}, wide(9, { get: endless, enumerable: true }));
      },
    }),
  )("%s: cut within 1 MiB, with a marker, and the next field is kept", (_, build) => {
    const entry = entryOf({ value: build(), next: "kept", err: withStack(new Error("root")) });
    for (const one of [entry, snapshot(entry)]) {
      for (const format of FORMATS) {
        const text = createFormatter(format)(one);
        expect(Buffer.byteLength(text), format).toBeLessThanOrEqual(MIB);
        expect(text.includes("[Truncated]"), format).toBe(true);
        expect(text.includes("root"), format).toBe(true);
        expect(/next.{1,3}kept/.test(text), format).toBe(true);
        expect(/[^\n]\n$/.test(text.slice(-2)), format).toBe(true);
        if (format === "json") JSON.parse(text);
      }
    }
  });

  test.each(FORMATS)("a huge message and very many fields stay within the limit in %s", (format) => {
    for (const entry of [entryOf({}, { msg: "😀".repeat(MIB) }), entryOf(wide(200_000, "value"))]) {
      const text = createFormatter(format)(entry);
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MIB);
      expect([text.includes("[Truncated]"), text.includes("\ufffd")]).toEqual([true, false]);
    }
  });

  test("a megabyte of text is not cut", () => {
    const value = "x".repeat(1_000_000);
    expect(JSON.parse(json(entryOf({ value }))).value === value).toBe(true);
  });
});
