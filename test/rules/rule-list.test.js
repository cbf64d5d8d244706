import fc from "fast-check";
import { expect, test } from "vitest";
import { covers, matches, mayOverlap, parsePatterns } from "../../src/rules/pattern.ts";
import { addRule, decide, emptyList, listRules } from "../../src/rules/rule-list.ts";
import { seeded } from "../support/property.js";

const toRules = (calls) =>
  calls.flatMap((call) =>
    parsePatterns(call.slice(1)).map((pattern) => ({ pattern, value: call[0] === "+" })),
  );
const build = (calls, start = emptyList({ value: false })) =>
  toRules(calls).reduce((list, { pattern, value }) => addRule(list, pattern, value), start);
const show = (list) => listRules(list).map(({ pattern, value }) => (value ? "+" : "-") + pattern.source);
const naive = (rules, name) => rules.findLast(({ pattern }) => matches(pattern, name))?.value;

test.each([
  ["+foo.bar.* -foo.bar.baz", "+foo.bar.* -foo.bar.baz"],
  ["+a.b +a.c.* +a.*", "+a.*"],
  ["+a.* +a.b", "+a.*"],
  ["+a.* -a.b +a.b", "+a.*"],
  ["+a.* -a.b.* +a.b.c", "+a.* -a.b.* +a.b.c"],
  ["+a.* -b.*", "+a.*"],
  ["+*.db +a.* -*", ""],
  ["+a.{b,c} -a.b", "+a.c"],
  ["+a.db +b.x.db +*.db +c.db", "+*.db"],
  ["+*.db -*.web", "+*.db"],
  ["+w.? +w.[0-3]", "+w.?"],
  ["+__proto__ +constructor", "+__proto__ +constructor"],
])("%s is pruned to [%s]", (calls, expected) => {
  expect(show(build(calls.split(" "))).join(" ")).toBe(expected);
});

test("a list without a base keeps the disconnects that may override another list", () => {
  expect(show(build(["+a.*", "-b.*", "-b.c", "-a.*"], emptyList()))).toEqual(["-b.*", "-a.*"]);
});

test("adding a rule leaves the old list as it was", () => {
  const old = build(["+a.*", "-a.b.*", "+a.b.c"]);
  build(["-a.b.c", "+a.bc", "-a*"], old);
  expect(show(old)).toEqual(["+a.*", "-a.b.*", "+a.b.c"]);
});

test("rules that are removed leave nothing behind", () => {
  const shapes = ["job.N", "tenantN.*.db", "*.tenantN", "*.zoneN.*"];
  const names = shapes.flatMap((shape) => Array.from({ length: 100 }, (_, n) => shape.replace("N", n)));
  const list = build([...names.map((name) => `+${name}`), ...names.map((name) => `-${name}`), "-*"]);
  const { byHead, byTail, bySuffix } = list.index;
  expect([byHead.children, byTail.children, bySuffix.children]).toEqual([{}, {}, {}]);
});

const text = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 4 });
const callsOf = (pattern) =>
  fc
    .array(fc.tuple(fc.constantFrom("+", "-"), pattern), { maxLength: 14, size: "max" })
    .map((calls) => calls.map((call) => call.join("")));
const options = seeded(2, 1000);

test("pruned rules agree with an unpruned list on names never seen before", () => {
  const calls = callsOf(text("a", "a", "b", ".", "*", "*", "?", "[ab]", "{a,b.}"));
  const names = fc.array(text("a", "b", ".", "z", "ab"), { minLength: 30, maxLength: 30 });
  fc.assert(
    fc.property(calls, names, fc.boolean(), (calls, names, hasBase) => {
      const list = build(calls, hasBase ? undefined : emptyList());
      const [rules, otherwise] = [toRules(calls), hasBase ? false : undefined];
      expect(names.map((name) => decide(list, name)?.value ?? otherwise)).toEqual(
        names.map((name) => naive(rules, name) ?? otherwise),
      );
      const patterns = show(list).map((rule) => rule.slice(1));
      expect(new Set(patterns).size).toBe(patterns.length);
    }),
    options,
  );
});

/** Pruning as it is defined, by comparing each new rule with every other. */
function pruneByScanning(rules, base) {
  return rules.reduce((earlier, rule) => {
    const kept = earlier.filter(({ pattern }) => !covers(rule.pattern, pattern));
    const last = kept.findLast(({ pattern, value }) =>
      (value === rule.value ? covers : mayOverlap)(pattern, rule.pattern),
    );
    return (last ?? base)?.value === rule.value ? kept : [...kept, rule];
  }, []);
}

test.each([
  ["short", 14, 1000, text("a", "a", "b", ".", "*", "*", "?", "[ab]", "😀", "\ud83d")],
  [
    "long",
    300,
    40,
    fc
      .tuple(
        fc.constantFrom("*N*", "*N*N*", "N*N*", "*N?N", "N*N", "N", "NN*"),
        fc.infiniteStream(text(..."abc.")),
      )
      .map(([shape, words]) => shape.replace(/N/g, () => `${words.next().value}x`)),
  ],
])("%s lists keep the rules that a scan would, and decide as it would", (_, maxLength, runs, pattern) => {
  const call = fc.tuple(fc.constantFrom(1, 2, 3), pattern);
  fc.assert(
    fc.property(
      fc.array(call, { maxLength, size: "max" }),
      fc.constantFrom(undefined, { value: 1 }),
      (calls, base) => {
        const rules = calls.map(([value, source]) => ({ pattern: parsePatterns(source)[0], value }));
        const list = rules.reduce((next, rule) => addRule(next, rule.pattern, rule.value), emptyList(base));
        const expected = pruneByScanning(rules, base);
        const plain = ({ pattern, value }) => [pattern.source, value];
        expect(listRules(list).map(plain)).toEqual(expected.map(plain));
        const names = calls.map(([, source]) => source.replace(/[*?]/g, "a"));
        expect(names.map((name) => decide(list, name)?.value)).toEqual(
          names.map((name) => naive(expected, name)),
        );
      },
    ),
    seeded(options.seed, runs),
  );
});

test("exact and prefix rules are minimal: removing any one changes an answer", () => {
  const pattern = fc.oneof(
    text("a", "b"),
    text("a", "b").map((head) => `${head.slice(1)}*`),
  );
  fc.assert(
    fc.property(callsOf(pattern), (calls) => {
      const rules = listRules(build(calls));
      for (const rule of rules) {
        const witness = rule.pattern.source.replace("*", "z");
        const others = rules.filter((other) => other !== rule);
        expect(naive(others, witness) ?? false).not.toBe(naive(rules, witness));
      }
    }),
    options,
  );
});
