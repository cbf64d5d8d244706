import { expect, test } from "vitest";
import { prefix, truncate } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";

test("prefix puts a template before the message, and turns on the call site if it names it", () => {
  const { log, out, modifier } = wiredManager();
  modifier("p", prefix("[{fields.tenant} {function}] ")).connect("*");
  (function work() {
    log.info("m", { tenant: "acme" });
  })();
  expect(out.messages()).toEqual(["[acme work] m"]);
});

test.each([
  ["12345", "12345"],
  ["123456", "1234…"],
  ["😀😀😀😀😀", "😀😀😀😀😀"],
  ["😀😀😀😀😀😀", "😀😀😀😀…"],
])("truncate(5) makes %s into %s", (msg, expected) => {
  const entry = entryOf({}, { msg });
  expect((truncate(5)(entry) ?? entry).msg).toBe(expected);
});
