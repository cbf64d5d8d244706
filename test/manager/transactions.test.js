// A transaction that fails changes nothing.
import { expect, test, vi } from "vitest";
import { collector, thrownBy, wiredManager } from "../support/manager.js";

function failing({ transaction }, change) {
  const error = new Error("no");
  expect(
    thrownBy(() =>
      transaction(() => {
        change();
        throw error;
      }),
    ),
  ).toBe(error);
}

test("a type that it defined is gone, and one that it replaced is back", () => {
  const manager = wiredManager();
  const first = collector();
  manager.defineType("mine", () => first);
  failing(manager, () => {
    manager.defineType("mine", () => collector());
    manager.defineType("other", () => collector());
  });
  expect(() => manager.configure({ appenders: { a: { type: "other" } } })).toThrow(/other/);
  manager.configure({ appenders: { a: { type: "mine" } }, rules: { logs: "*", connect: "a" } });
  manager.log.info("m");
  expect(first.messages()).toEqual(["m"]);
});

test("the listeners are those from before", () => {
  const manager = wiredManager();
  const [again, removed, added] = [vi.fn(), vi.fn(), vi.fn()];
  manager.onError(again);
  const remove = manager.onError(removed);
  failing(manager, () => {
    manager.onError(again);
    remove();
    manager.onError(added);
  });
  manager.log.at("nope", "m");
  expect([again, removed, added].map(({ mock }) => mock.calls.length)).toEqual([1, 1, 0]);
});

test("an override that it began is neither announced nor in force, and one that it ended goes on", () => {
  const manager = wiredManager();
  const end = manager.override("-a");
  let endOther;
  failing(manager, () => {
    endOther = manager.override("-b");
    end();
  });
  endOther();
  expect(["a", "b"].map((log) => manager.explain(log).enabled)).toEqual([false, true]);
  expect(manager.out.messages()).toEqual(["An override has begun"]);
});

test("an override in one that succeeds begins when it has, with its appenders", () => {
  const manager = wiredManager();
  const late = collector();
  manager.transaction(() => {
    manager.override("-a");
    manager.appender("late", late).connect("*");
  });
  expect([manager.explain("a").enabled, late.messages()]).toEqual([false, ["An override has begun"]]);
});

test("what a nested transaction did is undone with the outer one", async () => {
  const manager = wiredManager();
  const close = vi.fn();
  manager.defineType("closing", () => ({ write() {}, close }));
  failing(manager, () => {
    manager.transaction(() => manager.defineLevel("audit", 45));
    manager.configure({ appenders: { a: { type: "closing" } } });
  });
  expect([manager.log.audit, close.mock.calls.length]).toEqual([undefined, 1]);
  manager.defineLevel("audit", 55);
});

test("a nested one that fails leaves the outer one's changes alone", () => {
  const manager = wiredManager();
  manager.transaction(() => {
    manager.defineLevel("audit", 45);
    failing(manager, () => manager.defineLevel("alert", 55));
  });
  manager.log.audit("m");
  expect([manager.out.entries[0].severity, manager.log.alert]).toEqual([45, undefined]);
});
