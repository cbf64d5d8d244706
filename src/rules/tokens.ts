// Brace-free patterns as tokens. They are matched here rather than by micromatch's regular expressions,
// which count UTF-16 units, keep `?` and `[^…]` away from `/`, and backtrack exponentially.

/** `?` or `[…]`: any one character that passes the test. */
interface Wildcard {
  readonly source: string;
  test(char: string): boolean;
}

export const STAR: unique symbol = Symbol("*");

/** A string is one literal code point. */
export type Token = string | Wildcard | typeof STAR;

const ANY: Wildcard = { source: "?", test: () => true };
/** The POSIX classes, each as the first and last characters of its ranges. */
const NAMED_RANGES: Record<string, string> = {
  "[:alnum:]": "09AZaz",
  "[:alpha:]": "AZaz",
  "[:blank:]": "\t\t  ",
  "[:cntrl:]": "\0\x1f\x7f\x7f",
  "[:digit:]": "09",
  "[:graph:]": "!~",
  "[:lower:]": "az",
  "[:print:]": " ~",
  "[:punct:]": "!/:@[`{~",
  "[:space:]": "\t\r  ",
  "[:upper:]": "AZ",
  "[:xdigit:]": "09AFaf",
};

/** Reads the class that opens at `open`. Gives its token and the index of its `]`, or nothing if it has none. */
function readClass(chars: string[], open: number): [Wildcard, number] | undefined {
  const negated = chars[open + 1] === "!" || chars[open + 1] === "^";
  const first = open + (negated ? 2 : 1);
  const ranges: number[] = [];
  const test = (char: string): boolean => {
    const point = char.codePointAt(0) as number;
    for (let at = 0; at < ranges.length; at += 2) {
      if (point >= (ranges[at] as number) && point <= (ranges[at + 1] as number)) return !negated;
    }
    return negated;
  };
  let at = first;
  const readPoint = (): number => {
    if (chars[at] === "\\") at++;
    return chars[at++]?.codePointAt(0) ?? 0;
  };
  while (at < chars.length) {
    if (chars[at] === "]" && at > first) return [{ source: chars.slice(open, at + 1).join(""), test }, at];
    const ahead = chars[at] === "[" && chars[at + 1] === ":" ? chars.slice(at, at + 10).join("") : "";
    const [name, ends] = (ahead && Object.entries(NAMED_RANGES).find(([key]) => ahead.startsWith(key))) || [];
    if (name && ends) {
      ranges.push(...Array.from(ends, (end) => end.charCodeAt(0)));
      at += name.length;
      continue;
    }
    const low = readPoint();
    const isRange = chars[at] === "-" && chars[at + 1] !== "]";
    if (isRange) at++;
    ranges.push(low, isRange ? readPoint() : low);
  }
  return undefined;
}

export function tokenize(glob: string): Token[] {
  const chars = [...glob];
  const tokens: Token[] = [];
  for (let at = 0; at < chars.length; at++) {
    const char = chars[at] as string;
    const found = char === "[" && glob.includes("]") && readClass(chars, at);
    if (found) {
      tokens.push(found[0]);
      at = found[1];
    } else if (char === "*") {
      if (tokens.at(-1) !== STAR) tokens.push(STAR);
    } else if (char === "?") {
      tokens.push(ANY);
    } else {
      tokens.push(char === "\\" ? (chars[++at] ?? char) : char);
    }
  }
  return tokens;
}

function accepts(token: Exclude<Token, typeof STAR>, other: Token): boolean {
  if (typeof token === "string" || other === STAR) return token === other;
  return typeof other === "string" ? token.test(other) : token === ANY || token.source === other.source;
}

/**
 * Whether `pattern` matches all that `subject` does. For a name, which is all literals, that is plain
 * matching and exact. For another pattern it may miss a cover, but never claims a false one.
 *
 * Each star-free piece is placed as far left as it fits and never moved again, so there is no
 * backtracking across stars.
 */
export function coversTokens(pattern: readonly Token[], subject: readonly Token[]): boolean {
  let next = 0;
  let pieceStart = -1;
  let pieceAt = 0;
  for (let at = 0; at < subject.length; ) {
    const token = pattern[next];
    if (token === STAR) {
      pieceStart = ++next;
      pieceAt = at;
    } else if (token !== undefined && accepts(token, subject[at] as Token)) {
      next++;
      at++;
    } else if (pieceStart >= 0) {
      next = pieceStart;
      at = ++pieceAt;
    } else {
      return false;
    }
  }
  return next + (pattern[next] === STAR ? 1 : 0) === pattern.length;
}
