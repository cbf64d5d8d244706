// Shell-style brace expansion. micromatch expands a skeleton in which each run of text is one placeholder
// character, so its treatment of quotes, `$` and U+00A0 never meets what the user wrote.
import type Micromatch from "micromatch";

/**
 * Evaluated on first use: most programs have no braces in their patterns, and should not pay for them at
 * start-up. The build turns this `require` into a call to the bundled copy.
 */
const micromatch = (): typeof Micromatch => require("micromatch");

const FIRST_PLACEHOLDER = 0xe000;
const PLACEHOLDER = /[\ue000-\uf8ff]/g;
const NUMBER_RANGE = /^(-?\d{1,15})\.\.(-?\d{1,15})(?:\.\.-?(\d{1,15}))?$/;
const LETTER_RANGE = /^(?:([a-z])\.\.([a-z])|([A-Z])\.\.([A-Z]))(?:\.\.-?(\d{1,15}))?$/;

/** Part of a skeleton, and how many strings it expands to. */
interface Shape {
  skeleton: string;
  count: number;
}

/** The commas and the closing brace of the group that opens at `open`, or nothing if it never closes. */
function findGroup(text: string, open: number): number[] | undefined {
  const stops: number[] = [];
  for (let at = open + 1, depth = 0; at < text.length; at++) {
    const char = text[at];
    if (char === "\\") at++;
    else if (char === "{") depth++;
    else if (char === "," && depth === 0) stops.push(at);
    else if (char === "}" && depth-- === 0) return [...stops, at];
  }
  return undefined;
}

function rangeShape(body: string): Shape | undefined {
  const [, from, to, by] = (NUMBER_RANGE.exec(body) ?? LETTER_RANGE.exec(body) ?? []).filter(Boolean);
  if (from === undefined || to === undefined) return undefined;
  const position = (end: string): number => (/\d/.test(end) ? Number(end) : end.charCodeAt(0));
  const step = Number(by) || 1;
  const count = Math.floor(Math.abs(position(to) - position(from)) / step) + 1;
  return { skeleton: `{${from}..${to}..${step}}`, count };
}

function shapeOf(text: string, literals: string[]): Shape {
  const shape: Shape = { skeleton: "", count: 1 };
  let start = 0;
  const takeLiteral = (end: number): void => {
    shape.skeleton += String.fromCharCode(FIRST_PLACEHOLDER + literals.push(text.slice(start, end)) - 1);
  };
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\\") {
      at++;
      continue;
    }
    const stops = text[at] === "{" && findGroup(text, at);
    if (!stops) continue;
    const bodies = stops.map((stop, index) => text.slice((stops[index - 1] ?? at) + 1, stop));
    let group: Shape | undefined;
    if (bodies.length === 1) {
      group = rangeShape(bodies[0] as string);
    } else {
      const choices = bodies.map((body) => shapeOf(body, literals));
      group = {
        skeleton: `{${choices.map((choice) => choice.skeleton).join(",")}}`,
        count: choices.reduce((sum, choice) => sum + choice.count, 0),
      };
    }
    if (!group) continue;
    takeLiteral(at);
    shape.skeleton += group.skeleton;
    shape.count *= group.count;
    at = stops.at(-1) as number;
    start = at + 1;
  }
  takeLiteral(text.length);
  return shape;
}

/** The expansions of `pattern`, with backslashes kept, or nothing if there would be more than `limit`. */
export function expandBraces(pattern: string, limit: number): string[] | undefined {
  const literals: string[] = [];
  const { skeleton, count } = shapeOf(pattern, literals);
  if (count > limit) return undefined;
  if (literals.length === 1) return [pattern];
  const restore = (placeholder: string): string =>
    literals[placeholder.charCodeAt(0) - FIRST_PLACEHOLDER] as string;
  const options = { expand: true, rangeLimit: Infinity };
  return micromatch()
    .braces(skeleton, options)
    .map((expansion) => expansion.replace(PLACEHOLDER, restore));
}

/** Splits at the commas that stand outside braces. */
export function splitList(text: string): string[] {
  const items: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === "{") at = findGroup(text, at)?.at(-1) ?? at;
    else if (text[at] === ",") {
      items.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return [...items, text.slice(start)].map((item) => item.trim()).filter(Boolean);
}
