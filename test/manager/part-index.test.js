import fc from "fast-check";
import { expect, test, vi } from "vitest";
import * as lists from "../../src/rules/rule-list.ts";
import { bareManager } from "../support/manager.js";
import { seeded } from "../support/property.js";

test.each(["tenant%.*", "*.db%", "*.t%.*", "app.*.n%"])(
  "a new log asks as few rule lists among 300 appenders and filters as among 10, with patterns like %s",
  (shape) => {
    const asked = (count) => {
      const { appender, filter, getLog, stats } = bareManager();
      for (let i = 0; i < count; i++) {
        appender(`a${i}`, () => {}).connect(shape.replace("%", i));
        filter(`f${i}`, () => true).connect(shape.replace("%", i));
      }
      const decide = vi.spyOn(lists, "decide");
      getLog(shape.replace("%", 7).replaceAll("*", "x")).info("m");
      const { length } = decide.mock.calls;
      decide.mockRestore();
      expect([stats().a7.written, length > 0]).toEqual([1, true]);
      return length;
    };
    expect(asked(300)).toBe(asked(10));
  },
);

test("entries go where asking every appender says, while appenders and rules come and go", () => {
  const name = fc.constantFrom("x", "y", "z");
  const pattern = fc.constantFrom("*", "a", "a.*", "a.b", "*.b", "*.b.*", "[ac].b", "c*");
  const step = fc.tuple(
    fc.constantFrom("connect", "connect", "disconnect", "erase", "configure", "grow"),
    name,
    pattern,
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 15 }), (steps) => {
      const { appender, configure, explain, getLog, stats } = bareManager();
      let got = [];
      for (const [verb, name, pattern] of steps) {
        const handle = stats()[name] ? appender(name) : appender(name, () => void got.push(name));
        if (verb === "configure") configure({ rules: { logs: pattern, connect: name } });
        else if (verb === "grow") handle.connect("other{1..300}");
        else handle[verb](pattern);
        for (const log of ["a", "a.b", "a.b.c", "c.b", "other7"]) {
          got = [];
          getLog(log).info("m");
          expect(got).toEqual(explain(log).appenders);
        }
      }
    }),
    seeded(25, 40),
  );
});
