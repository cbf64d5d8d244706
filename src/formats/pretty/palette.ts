import { DEBUG, ERROR, FATAL, INFO, NOTICE, WARN } from "../../log/levels.js";

export type Paint = (text: string) => string;

/** The colours of the `pretty` format. */
export interface Palette {
  readonly faint: Paint;
  readonly bold: Paint;
  readonly error: Paint;
  readonly number: Paint;
  readonly special: Paint;
  level(severity: number): Paint;
  /** The same colour for the same name, in every run. */
  log(name: string): Paint;
}

const sgr =
  (code: string): Paint =>
  (text) =>
    text && `\x1b[${code}m${text}\x1b[0m`;

/** Mid tones of the 256-colour set that read on dark and on light. None is red or yellow, like a level. */
const LOG_COLOURS = [33, 37, 39, 68, 72, 74, 99, 105, 134, 140, 169, 175].map((index) =>
  sgr(`38;5;${index}`),
);

const LEVEL_COLOURS: [number, Paint][] = [
  [FATAL, sgr("1;97;41")],
  [ERROR, sgr("1;38;5;203")],
  [WARN, sgr("1;38;5;172")],
  [NOTICE, sgr("1;38;5;38")],
  [INFO, sgr("38;5;35")],
  [DEBUG, sgr("38;5;67")],
];

const faint = sgr("2");

export const COLOURS: Palette = {
  faint,
  bold: sgr("1"),
  error: sgr("38;5;203"),
  number: sgr("38;5;137"),
  special: sgr("38;5;139"),
  level: (severity) => LEVEL_COLOURS.find(([from]) => severity >= from)?.[1] ?? faint,
  log(name) {
    let hash = 0x811c9dc5;
    for (let index = 0; index < name.length; index++)
      hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
    return LOG_COLOURS[(hash >>> 8) % LOG_COLOURS.length] as Paint;
  },
};

const none: Paint = (text) => text;

export const NO_COLOURS: Palette = {
  faint: none,
  bold: none,
  error: none,
  number: none,
  special: none,
  level: () => none,
  log: () => none,
};

/** Whether to use colour, by `FORCE_COLOR`, then `NO_COLOR` and `NODE_DISABLE_COLORS`, then the terminal, as Node does. */
export function wantsColour(env: Record<string, string | undefined>, isTerminal: () => boolean): boolean {
  if (env.FORCE_COLOR !== undefined) return ["", "1", "2", "3", "true"].includes(env.FORCE_COLOR);
  return !env.NO_COLOR && !env.NODE_DISABLE_COLORS && env.TERM !== "dumb" && isTerminal();
}
