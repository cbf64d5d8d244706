// The options that `view` and `tail` share.

import { FD, surfaceOf } from "../../appenders/standard-streams.js";
import { encoderFor } from "../../formats/format.js";
import type { ReadEntry } from "../../reading/record.js";
import { fromArguments } from "../usage.js";
import { Screen } from "./screen.js";
import { parseFilters } from "./selection.js";

export const DISPLAY_OPTIONS = {
  format: { type: "string" },
  logs: { type: "string", multiple: true },
  level: { type: "string" },
  where: { type: "string", multiple: true },
  grep: { type: "string", multiple: true },
} as const;

export interface Display {
  readonly screen: Screen;
  isWanted(entry: ReadEntry): boolean;
  /** Whether errors should be errors again. JSON shows one as it was written. */
  readonly revives: boolean;
}

export function openDisplay(values: { format?: string } & Parameters<typeof parseFilters>[0]): Display {
  const { format = "pretty" } = values;
  return fromArguments(() => ({
    screen: new Screen(encoderFor(format, surfaceOf(FD.stdout))),
    isWanted: parseFilters(values),
    revives: format !== "json",
  }));
}
