// Levels as loggers write them.

import { findLevel } from "../checks/spelling.js";
import type { Entry } from "../contract/entry.js";
import { memoize } from "../formats/memo.js";
import { INFO, LEVELS } from "../log/levels.js";

const NAMES = new Map([...LEVELS].map(([name, severity]) => [severity, name]));

/** The words of winston, syslog and Google Cloud. In patchlog's own lines, they are levels from `defineLevel`. */
const FOREIGN = new Map(
  Object.entries({
    silly: "trace",
    verbose: "debug",
    http: "debug",
    default: "info",
    crit: "fatal",
    critical: "fatal",
    alert: "fatal",
    emerg: "fatal",
    emergency: "fatal",
  }),
);

const levelNamed = memoize((word) => findLevel(LEVELS, word) ?? word);

export function levelOf(given: string | number, isForeign = false): Pick<Entry, "level" | "severity"> {
  const word = typeof given === "string" ? levelNamed(given) : (NAMES.get(given) ?? String(given));
  const level = (isForeign && FOREIGN.get(word.toLowerCase())) || word;
  return { level, severity: LEVELS.get(level) ?? (Number(level) || INFO) };
}

/** The severity of a level's word, if it is one that loggers are known to use. */
export const severityOfWord = (word: string): number | undefined => LEVELS.get(FOREIGN.get(word) ?? word);

/** The built-in levels and numbered ones have a severity. Of others, only the writer knew it. */
export const hasSeverity = ({ level }: Entry): boolean => LEVELS.has(level) || Number.isFinite(Number(level));
