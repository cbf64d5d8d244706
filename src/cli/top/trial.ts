// `--try "db.*=warn"`: which entries those levels would have kept.

import { thresholdOf } from "../../checks/options.js";
import type { Entry } from "../../contract/entry.js";
import { memoize } from "../../formats/memo.js";
import { LEVELS } from "../../log/levels.js";
import { isAbout, type ParsedItem, parseList } from "../../manager/log-list.js";
import { hasSeverity } from "../../reading/levels.js";

export class Trial {
  /** The items that have matched no log so far. */
  readonly idle: Set<ParsedItem>;
  readonly #minFor: (log: string) => number;

  constructor(readonly list: string) {
    const items = parseList(LEVELS, list);
    this.idle = new Set(items);
    this.#minFor = memoize((log) => {
      const about = items.filter((item) => isAbout(item, log));
      for (const item of about) this.idle.delete(item);
      if (about.findLast(({ enabled }) => enabled !== undefined)?.enabled === false) return Infinity;
      return thresholdOf(LEVELS, about.at(-1)?.level) ?? -Infinity;
    });
  }

  /** An entry of unknown severity is kept, unless its log is off. */
  keeps(entry: Entry): boolean {
    const min = this.#minFor(entry.log);
    return entry.severity >= min || (min < Infinity && !hasSeverity(entry));
  }
}
