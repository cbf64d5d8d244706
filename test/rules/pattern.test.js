import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { splitList } from "../../src/rules/braces.ts";
import { covers, matches, mayOverlap, parsePatterns } from "../../src/rules/pattern.ts";
import { seeded } from "../support/property.js";

const parse = (input) =>
  parsePatterns(input, (message) => {
    throw new Error(message);
  });
const isMatch = (pattern, name) => parse(pattern).some((one) => matches(one, name));
const sources = (pattern) => parse(pattern).map(({ source }) => source);

describe("matching", () => {
  test.each([
    ["foo.bar", ["foo.bar"], ["foo.bar.x", "fooXbar", "Foo.bar"]],
    ["foo.*", ["foo.a", "foo.a.b", "foo.a/b"], ["foo", "food.a"]],
    ["foo{,.*}", ["foo", "foo.a.b"], ["food"]],
    ["*", ["@scope/pkg.db", "express:router", ".x", "..", "数据库", "a\nb", "/"], []],
    ["*.db", ["a.db", "a.db.x.db"], ["db"]],
    ["worker.?", ["worker.2", "worker./", "worker..", "worker.😀"], ["worker.12", "worker."]],
    ["worker.[0-3]", ["worker.2"], ["worker.12", "worker.4", "worker.[0-3]"]],
    ["worker.{1..3}", ["worker.2"], ["worker.12"]],
    ["job(a)+!", ["job(a)+!"], ["joba"]],
    ["!a|b", ["!a|b"], ["b", "c"]],
    ["@(a)", ["@(a)"], ["a"]],
    ["[!a]", ["b", "/", "😀"], ["a", "bb"]],
    ["[^a-c]", ["d"], ["b"]],
    ["[]a-]", ["]", "a", "-"], ["b"]],
    ["[😀-😃]", ["😁"], ["😎", "\ud83d"]],
    ["w[[:digit:][:upper:]]", ["w1", "wA"], ["wa", "w:"]],
    ["[[:punct:]]", ["/", ".", "\\", "]", "!"], ["a", " "]],
    ["[[:space:]]", [" ", "\n"], ["s"]],
    ["a\\*\\{b,c\\}\\?\\\\", ["a*{b,c}?\\"], ["ax{b,c}?\\"]],
    ["a[b", ["a[b"], ["ab"]],
    ["a{b", ["a{b"], ["ab"]],
    ["a{b}", ["a{b}"], ["ab"]],
    ["a\\", ["a\\"], ["a"]],
    ["./a", ["./a"], ["a"]],
    ["\ud83d*", ["\ud83dx"], ["😀"]],
    [["a", "b.*"], ["a", "b.c"], ["c"]],
  ])("%j", (pattern, yes, no) => {
    expect([...yes, ...no].filter((name) => isMatch(pattern, name))).toEqual(yes);
  });

  test("many stars do not backtrack", () => {
    expect(isMatch(`${"*a".repeat(200)}*b*`, "a".repeat(1024))).toBe(false);
  });
});

describe("braces", () => {
  test.each([
    ["a{b,c{d,e}}f", ["abf", "acdf", "acef"]],
    ["{08..10}", ["08", "09", "10"]],
    ["{5..1..2}", ["5", "3", "1"]],
    ["{-1..1}", ["-1", "0", "1"]],
    ["{0..1}", ["0", "1"]],
    ["{a..c}", ["a", "b", "c"]],
    ["{a..3}", ["\\{a..3}"]],
    [`$\{a,b}`, ["$a", "$b"]],
    ["it's{a,b}", ["it'sa", "it'sb"]],
    ['"{a,b}"', ['"a"', '"b"']],
    ["\u00a0{a,b}\ufeff\ue000", ["\u00a0a\ufeff\ue000", "\u00a0b\ufeff\ue000"]],
    ["({a,b})", ["(a)", "(b)"]],
    ["{a\\,b,c}", ["a\\,b", "c"]],
    ["{a,a,}", ["a"]],
    ["{x{a,b}}", ["\\{xa}", "\\{xb}"]],
  ])("%j", (pattern, expected) => expect(sources(pattern)).toEqual(expected));

  test("up to 1,000 expansions are allowed", () => {
    expect(parse("w{1..1000}")).toHaveLength(1000);
    expect(parse("{0..9}{0..9}{0..9}")).toHaveLength(1000);
  });

  test.each(["w{0..1000}", "{a,b}".repeat(18), "{a,b}".repeat(200), "{1..999999999999}"])(
    "more are refused before expanding (%#)",
    (pattern) => expect(() => parse(pattern)).toThrow(/more than 1000/),
  );

  test("commas inside braces do not split a list", () => {
    expect(splitList(" a , b.{c,d},,e\\,f")).toEqual(["a", "b.{c,d}", "e\\,f"]);
  });
});

describe("properties", () => {
  const CHARS = ["a", "b", ".", "/", "(", "!", "$", "'", "😀", "*", "{", ",", "\u00a0"];
  const char = fc.constantFrom(...CHARS);
  const name = fc.array(char, { minLength: 1, maxLength: 5 });
  // Each piece is its text and a function from the rest of a name to the rests that it can leave.
  const one = (accepts) => (rest) => (rest.length > 0 && accepts(rest[0]) ? [rest.slice(1)] : []);
  const sequence = (pieces) => ({
    text: pieces.map((piece) => piece.text).join(""),
    take: (rest) => pieces.reduce((rests, piece) => rests.flatMap(piece.take), [rest]),
  });
  const simple = fc.oneof(
    char.map((c) => ({ text: "*{,".includes(c) ? `\\${c}` : c, take: one((other) => other === c) })),
    fc.constant({ text: "*", take: (rest) => [...rest.map((_, at) => rest.slice(at)), []] }),
    fc.constant({ text: "?", take: one(() => true) }),
    fc.constant({ text: "[a-b/]", take: one((c) => "ab/".includes(c)) }),
    fc.constant({ text: "[!a😀]", take: one((c) => c !== "a" && c !== "😀") }),
  );
  const group = fc
    .array(fc.array(simple, { maxLength: 2 }).map(sequence), { minLength: 2, maxLength: 3 })
    .map((choices) => ({
      text: `{${choices.map((choice) => choice.text).join(",")}}`,
      take: (rest) => choices.flatMap((choice) => choice.take(rest)),
    }));
  const pattern = fc
    .tuple(simple, fc.array(fc.oneof(simple, simple, group), { maxLength: 4 }))
    .map(([first, others]) => sequence([first, ...others]));
  const options = seeded(2, 1500);

  test("the matcher agrees with a naive one", () => {
    fc.assert(
      fc.property(pattern, fc.array(name, { minLength: 10 }), ({ text, take }, names) => {
        for (const chars of names) {
          expect(isMatch(text, chars.join(""))).toBe(take(chars).some((rest) => rest.length === 0));
        }
      }),
      options,
    );
  });

  test("an expanded pattern parses back to itself", () => {
    const text = fc.string({ unit: fc.constantFrom(..."{}{},,.\\a1[]*"), minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(text, (input) => {
        for (const source of sources(`x${input}`)) expect(sources(source)).toEqual([source]);
      }),
      options,
    );
  });

  test("covers and mayOverlap never claim what is false", () => {
    fc.assert(
      fc.property(pattern, pattern, fc.array(name, { minLength: 20, maxLength: 30 }), (one, two, names) => {
        const [[a], [b]] = [parse(one.text), parse(two.text)];
        for (const text of names.map((chars) => chars.join("")).filter((text) => matches(b, text))) {
          expect(matches(a, text) ? mayOverlap(a, b) : !covers(a, b)).toBe(true);
        }
      }),
      options,
    );
  });
});
