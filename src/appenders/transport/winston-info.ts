// An entry as a winston logger hands it to a transport.

import { fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import type { Entry, Fields } from "../../contract/entry.js";
import { Encoder } from "../../formats/encoder.js";
import { compileShape } from "../../formats/json/line.js";
import { ISO_TIME, MESSAGE } from "../../formats/json/shape.js";
import { builtInLevel } from "../../log/levels.js";
import { reviveErrors } from "../../values/error-text.js";
import { isError } from "../../values/kinds.js";

/** One of winston's sets of levels. Transports and `colorize` know no other names. */
export interface WinstonLevels {
  readonly ranks: Readonly<Record<string, number>>;
  /** For the built-in levels that the set lacks. */
  readonly instead: Readonly<Record<string, string>>;
}

const NPM: WinstonLevels = {
  ranks: { error: 0, warn: 1, info: 2, http: 3, verbose: 4, debug: 5, silly: 6 },
  instead: { fatal: "error", notice: "info", trace: "silly" },
};

const SYSLOG: WinstonLevels = {
  ranks: { emerg: 0, alert: 1, crit: 2, error: 3, warning: 4, notice: 5, info: 6, debug: 7 },
  instead: { fatal: "crit", warn: "warning", trace: "debug" },
};

/** The set that has the transport's own level, and is that of the logger that it has served, if any. */
export function levelsFor({ level, levels }: { level?: string | undefined; levels?: object }): WinstonLevels {
  const sets = levels && "warning" in levels ? [SYSLOG, NPM] : [NPM, SYSLOG];
  return (
    sets.find(({ ranks }) => !level || Object.hasOwn(ranks, level)) ??
    fail(
      `The transport has the level ${describe(level)}, which is not one of winston's own. Leave it out, and give the appender a level.`,
      "UNKNOWN_LEVEL",
    )
  );
}

/** Writes what winston's `timestamp` and `json` formats would. */
export function winstonEncoder({ ranks, instead }: WinstonLevels): Encoder {
  const nameOf = ({ level, severity }: Pick<Entry, "level" | "severity">): string =>
    Object.hasOwn(ranks, level) ? level : (instead[builtInLevel(severity)] ?? builtInLevel(severity));
  const encode = compileShape({
    head: (entry) => [
      ["timestamp", ISO_TIME],
      ["level", nameOf(entry)],
      ["logger", entry.log],
      ["message", MESSAGE],
    ],
    site: (site) => ({ site }),
    thread: "thread",
    // With `exception: true`, a transport would take the entry for a crash, and leave it out.
    keys: ["timestamp", "level", "logger", "message", "site", "thread", "exception"],
  });
  return new Encoder(encode, { takesLayers: true });
}

export interface Info extends Fields {
  level: string;
  message: string;
}

/** The object for such a line. Transports look for errors among its values, and formats for a `stack`. */
export function infoOf(line: string): Info {
  const info = JSON.parse(line) as Info;
  reviveErrors(info);
  if (isError(info.err)) info.stack ??= (info.err as Error).stack;
  return Object.assign(info, { [Symbol.for("level")]: info.level, [Symbol.for("message")]: line.trimEnd() });
}
