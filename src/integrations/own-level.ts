// The level that an adapted logger has of its own. It is a default: a tail sees below it, and an override lowers it.

import { withFloor } from "../log/adapting.js";
import type { SitedLog } from "../log/log.js";

/** A log under such a level. */
export interface LogFrom {
  readonly log: SitedLog;
  readonly floor: number;
  /** Where an older copy of patchlog runs the manager, the log knows of no floor, and nothing gets below it. */
  readonly isFixed: boolean;
}

export function logFrom(log: SitedLog, floor: number): LogFrom {
  const floored = withFloor(log, floor);
  return { log: floored ?? log, floor, isFixed: !floored };
}

export const isWanted = ({ log, floor, isFixed }: LogFrom, level: string, severity: number): boolean =>
  (severity >= floor || !isFixed) && log.isEnabled(level);
