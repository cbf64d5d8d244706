// The calls that NestJS's `Logger` makes. A real application is among the system tests.
import { expect, test, vi } from "vitest";
import { asNest } from "../../src/index.ts";
import { wiredManager } from "../support/manager.js";

const error = new RangeError("no\nstock");
const revived = expect.objectContaining({ name: "RangeError", message: error.message, stack: error.stack });

test.each([
  [["m"], "app", "m", {}],
  [["m", "Orders"], "app.Orders", "m", {}],
  [["m", undefined, "Orders"], "app.Orders", "m", {}],
  [["m", ""], "app", "m", {}],
  [["m", { a: 1 }, { a: 2, b: 3 }, "Orders"], "app.Orders", "m", { a: 1, _a: 2, b: 3 }],
  [[{ message: "m", a: 1 }, "Orders"], "app.Orders", "m", { a: 1 }],
  [[{ msg: "m", a: 1 }], "app", "m", { a: 1 }],
  [["m", 7, [1], "text", "Orders"], "app.Orders", "m", { args: [7, [1], "text"] }],
  [["m", "password=hunter2"], "app", "m", { args: ["password=hunter2"] }],
  [["m", error.stack], "app", "m", { err: revived }],
  [["m", error.stack, "Orders"], "app.Orders", "m", { err: revived }],
  [["m", error.stack, { a: 1 }, "Orders"], "app.Orders", "m", { a: 1, err: revived }],
  [[error.stack], "app", error.message, { err: revived }],
  [[error, error.stack, "Orders"], "app.Orders", error.message, { err: error }],
  [["m", error, "Orders"], "app.Orders", "m", { err: error }],
  [[{ err: error }], "app", error.message, { err: error }],
  [[() => "lazy"], "app", "lazy", {}],
  [[class Orders {}], "app", "Orders", {}],
  [[null], "app", "null", {}],
])("NestJS's arguments, form %#", (args, name, msg, fields) => {
  const { log, out } = wiredManager();
  asNest(log).error(...args);
  expect(out.entries.map((entry) => [entry.log, entry.msg, entry.fields])).toEqual([[name, msg, fields]]);
});

test("each method has its level, under the rules of its context and the levels that NestJS sets", () => {
  const { log, out, manipulateLogs } = wiredManager();
  const logger = asNest(log);
  const callAll = (context) => {
    for (const name of ["verbose", "debug", "log", "warn", "error", "fatal"]) logger[name]("m", context);
    return out.entries
      .splice(0)
      .map(({ level }) => level)
      .join(" ");
  };
  manipulateLogs("app.Quiet").setLevel("error");
  expect([callAll("Loud"), callAll("Quiet")]).toEqual(["trace debug info warn error fatal", "error fatal"]);
  const lazy = vi.fn();
  logger.log(lazy, "Quiet");
  logger.setLogLevels(["error", "warn"]);
  expect([callAll("Loud"), lazy.mock.calls]).toEqual(["warn error fatal", []]);
});
