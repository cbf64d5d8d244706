import { OWN_LOG } from "../log/note.js";
import type { Condition } from "./conditions.js";
import { isAbout, type ParsedItem } from "./log-list.js";

/** A list that stands above all rules, and above the overrides before it. */
export interface Override {
  readonly list: string;
  readonly items: readonly ParsedItem[];
  /** It applies only where all of these hold. */
  readonly where: readonly Condition[];
  /** The one appender that it is for. */
  readonly appender: string | undefined;
  /** The time at which it ends, if it has one. */
  readonly until: number | undefined;
}

/** The notes of who has watched or changed what are for whoever reads the log, so no override can hide them. */
export const itemsFor = ({ items }: Override, log: string): ParsedItem[] =>
  log === OWN_LOG ? [] : items.filter((item) => isAbout(item, log));
