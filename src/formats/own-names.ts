// The names and forms of an entry's own parts, as `json` and `logfmt` let them be chosen.
import type { Entry } from "../contract/entry.js";

export const PARTS = ["time", "level", "logger", "msg", "site", "thread"] as const;

/** How a line names and writes the entry's own parts. A key that is `null` is left out. */
export interface OwnNames {
  readonly keys: Readonly<Record<(typeof PARTS)[number], string | null>>;
  readonly time: "iso" | "epoch";
  readonly level: "name" | "upper" | "number";
}

export const DEFAULT_NAMES: OwnNames = {
  keys: { time: "time", level: "level", logger: "logger", msg: "msg", site: "site", thread: "thread" },
  time: "iso",
  level: "name",
};

export const takenBy = ({ keys }: OwnNames): string[] => Object.values(keys).filter((key) => key !== null);

export const levelAs = (
  form: OwnNames["level"],
  { level, severity }: Pick<Entry, "level" | "severity">,
): string | number => (form === "number" ? severity : form === "upper" ? level.toUpperCase() : level);
