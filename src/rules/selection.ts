import { splitList } from "./braces.js";
import { matches, parsePatterns } from "./pattern.js";

/**
 * Parses a list such as `"a,b*,-c"` into a test. The last pattern that matches any of the given texts
 * decides. A list that starts with an exclusion has `*` implied before it.
 */
export function parseSelection(
  list: unknown,
  fail: (message: string) => never,
): (texts: string[]) => boolean {
  const items = [list].flat().flatMap((part) => {
    return typeof part === "string" ? splitList(part) : fail(`A list of patterns is text such as "a,b*,-c".`);
  });
  if (items.length === 0) fail("The list of patterns is empty.");
  const rules = items.flatMap((item) => {
    const selected = !item.startsWith("-");
    return parsePatterns(selected ? item : item.slice(1).trim(), fail).map((pattern) => ({
      pattern,
      selected,
    }));
  });
  const otherwise = !rules[0]?.selected;
  return (texts) =>
    rules.findLast(({ pattern }) => texts.some((text) => matches(pattern, text)))?.selected ?? otherwise;
}
