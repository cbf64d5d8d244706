// A line that the viewer reads may have no time. That is `NaN`, and is written as empty text or as `null`.

import { fail } from "../checks/options.js";
import { type Bytes, type Piece, toPiece } from "./bytes/bytes.js";

/** Makes a writer of the time as `Date.prototype.toISOString` gives it less the `Z`, between two texts, the second in ASCII. */
export function createIsoTime(before: string, after: string): (out: Bytes, time: number) => void {
  let lastTime = Number.NaN;
  let lastSecond = Number.NaN;
  let second: Piece;
  let ms = 0;
  return (out, time) => {
    if (time !== lastTime) {
      if (Number.isNaN(time)) return out.piece(toPiece(before + after.slice(1).trim()));
      const start = Math.floor(time / 1000) * 1000;
      if (start !== lastSecond) second = toPiece(before + new Date(start).toISOString().slice(0, -1) + after);
      ms = Math.floor(time - start);
      lastSecond = start;
      lastTime = time;
    }
    out.piece(second);
    const { array } = out;
    const length = out.length - after.length;
    array[length - 3] = 48 + ((ms / 100) | 0);
    array[length - 2] = 48 + (((ms / 10) | 0) % 10);
    array[length - 1] = 48 + (ms % 10);
  };
}

/** Makes a writer of `before` and the time in epoch milliseconds. */
export function createEpochTime(before: string): (out: Bytes, time: number) => void {
  let lastTime = Number.NaN;
  let digits: Piece;
  return (out, time) => {
    if (time !== lastTime) [lastTime, digits] = [time, toPiece(before + JSON.stringify(time))];
    out.piece(digits);
  };
}

const pad = (value: number, width = 2): string => String(value).padStart(width, "0");

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");

/** `clock` holds the wall-clock time in its UTC fields, and `offset` is in minutes east of UTC. */
const CODES: Record<string, (clock: Date, offset: number) => string> = {
  Y: (clock) => pad(clock.getUTCFullYear(), 4),
  y: (clock) => pad(clock.getUTCFullYear() % 100),
  m: (clock) => pad(clock.getUTCMonth() + 1),
  b: (clock) => MONTHS[clock.getUTCMonth()] as string,
  d: (clock) => pad(clock.getUTCDate()),
  a: (clock) => DAYS[clock.getUTCDay()] as string,
  H: (clock) => pad(clock.getUTCHours()),
  I: (clock) => pad(clock.getUTCHours() % 12 || 12),
  p: (clock) => (clock.getUTCHours() < 12 ? "AM" : "PM"),
  M: (clock) => pad(clock.getUTCMinutes()),
  S: (clock) => pad(clock.getUTCSeconds()),
  s: (clock, offset) => String(clock.getTime() / 1000 - offset * 60),
  Z: (clock, offset) => (offset ? (CODES.z?.(clock, offset) ?? "").replace(/..$/, ":$&") : "Z"),
  z: (_, offset) =>
    `${offset < 0 ? "-" : "+"}${pad(Math.floor(Math.abs(offset) / 60))}${pad(Math.abs(offset) % 60)}`,
  "%": () => "%",
};

/**
 * Compiles a strftime-style pattern, in which `%L` is the milliseconds. All but those are worked out
 * once a second.
 */
export function createClock(pattern: string, utc: boolean): (time: number) => string {
  const stretches: string[][] = [[]];
  const expanded = pattern.replace(/%./g, (code) => ({ "%F": "%Y-%m-%d", "%T": "%H:%M:%S" })[code] ?? code);
  for (const token of expanded.match(/%.?|[^%]+/gs) ?? []) {
    if (token[0] === "%" && token !== "%L" && !Object.hasOwn(CODES, token.slice(1))) {
      const known = [...Object.keys(CODES), "L", "F", "T"].map((code) => `%${code}`).join(" ");
      fail(`The time pattern "${pattern}" has the unknown code "${token}". Known: ${known}.`);
    }
    if (token === "%L") stretches.push([]);
    else stretches.at(-1)?.push(token);
  }

  let lastSecond = Number.NaN;
  let texts: string[] = [];
  return (time) => {
    if (Number.isNaN(time)) return "";
    const second = Math.floor(time / 1000) * 1000;
    if (second !== lastSecond) {
      const offset = utc ? 0 : -new Date(second).getTimezoneOffset();
      const clock = new Date(second + offset * 60_000);
      const render = (token: string): string =>
        (token[0] === "%" && CODES[token.slice(1)]?.(clock, offset)) || token;
      texts = stretches.map((tokens) => tokens.map(render).join(""));
      lastSecond = second;
    }
    return texts.length === 1 ? (texts[0] as string) : texts.join(pad(Math.floor(time - second), 3));
  };
}
