// Other loggers' levels as those of a manager.

import { findLevel } from "../checks/spelling.js";
import type { Hub } from "../contract/hub.js";
import { builtInLevel, TRACE } from "../log/levels.js";
import { severityOfWord } from "../reading/levels.js";

/** The level that a word stands for, if it is the manager's or one that loggers are known to use. */
export function levelOfWord({ levels }: Hub, word: string): string | undefined {
  const own = findLevel(levels, word);
  if (own !== undefined) return own;
  // winston's level for requests, which a logger writes only if they are wanted.
  const severity = severityOfWord(/^http$/i.test(word) ? "info" : word.toLowerCase());
  return severity === undefined ? undefined : builtInLevel(severity);
}

/** The level with this number of pino's, or else the nearest lower one. Other loggers' small numbers mean the opposite. */
export function levelOfNumber({ levels }: Hub, number: number): string | undefined {
  for (const [name, severity] of levels) if (severity === number) return name;
  return number >= TRACE ? builtInLevel(number) : undefined;
}
