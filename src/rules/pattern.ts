import { expandBraces } from "./braces.js";
import { coversTokens, STAR, type Token, tokenize } from "./tokens.js";

const MAX_LENGTH = 1024;
const MAX_EXPANSIONS = 1000;

/** One brace-free pattern. */
export interface Pattern {
  /** The text, which parses back to this pattern. */
  readonly source: string;
  /** "exact" is `head` itself, "prefix" is `head*`, and "glob" is anything else. */
  readonly kind: "exact" | "prefix" | "glob";
  /** The literal text before the first wildcard. */
  readonly head: string;
  /** The literal text after the last wildcard. */
  readonly tail: string;
  /** The runs of literal text between wildcards. */
  readonly inner: readonly string[];
  readonly tokens: readonly Token[];
}

/** Text that came out of an expansion can look like a group again, as `{{a,b}..c}` does. */
const escapeBraces = (glob: string): string =>
  glob.replace(/\\.|\{/gsu, (found) => (found === "{" ? "\\{" : found));

function compile(glob: string): Pattern {
  const tokens = tokenize(glob);
  const runs = [""];
  for (const token of tokens) runs.push(typeof token === "string" ? runs.pop() + token : "");
  const [head, tail] = [runs[0] as string, runs.at(-1) as string];
  const inner = runs.slice(1, -1).filter(Boolean);
  // Heads are compared by UTF-16 unit, which would let half a surrogate pair match a whole one.
  const whole = !/[\ud800-\udfff]/u.test(glob);
  const isPrefix = runs.length === 2 && tokens.at(-1) === STAR;
  const kind = !whole ? "glob" : runs.length === 1 ? "exact" : isPrefix ? "prefix" : "glob";
  return Object.freeze({ source: escapeBraces(glob), kind, head, tail, inner, tokens });
}

/** Checks a pattern or an array of them and expands the braces. Calls `fail` with the cause if it is unusable. */
export function parsePatterns(input: unknown, fail: (message: string) => never): Pattern[] {
  const texts: unknown[] = Array.isArray(input) ? [...input] : [input];
  if (texts.length === 0) fail("The list of patterns is empty.");
  return texts.flatMap((text) => {
    if (typeof text !== "string") {
      return fail(
        `A pattern is a string such as "app.*"; got ${text instanceof RegExp ? "a RegExp" : typeof text}.`,
      );
    }
    if (text.length > MAX_LENGTH) {
      fail(`A pattern has at most ${MAX_LENGTH} characters; "${text.slice(0, 20)}…" has ${text.length}.`);
    }
    const globs =
      expandBraces(text, MAX_EXPANSIONS)?.filter(Boolean) ??
      fail(
        `The pattern "${text}" expands to more than ${MAX_EXPANSIONS} patterns. Use * or […] for part of it.`,
      );
    if (globs.length === 0) fail('A pattern cannot be empty. Use "*" for all logs.');
    return [...new Set(globs)].map(compile);
  });
}

export function matches(pattern: Pattern, name: string): boolean {
  if (pattern.kind === "exact") return name === pattern.head;
  if (!name.startsWith(pattern.head) || !name.endsWith(pattern.tail)) return false;
  return pattern.kind === "prefix" || coversTokens(pattern.tokens, [...name]);
}

/** True only if `outer` matches every name that `inner` does. Exact unless `inner` is a glob. */
export const covers = (outer: Pattern, inner: Pattern): boolean =>
  inner.head.startsWith(outer.head) && coversTokens(outer.tokens, inner.tokens);

/** False only if no name matches both. */
export function mayOverlap(a: Pattern, b: Pattern): boolean {
  if (a.kind === "exact") return matches(b, a.head);
  if (b.kind === "exact") return matches(a, b.head);
  const headsAgree = a.head.startsWith(b.head) || b.head.startsWith(a.head);
  return headsAgree && (a.tail.endsWith(b.tail) || b.tail.endsWith(a.tail));
}
