import { fail } from "./options.js";

export const BY_AND_TO = "toMemory() with by and an appender's name in dumpOn.to";

export const CONNECTION_LEVEL = "A connection's level";

/** Whether a manager takes a connection's level, as those do that have `addContext`. An older one would ignore it. */
export const connectsAtLevels = (manager: object): boolean => "addContext" in manager;

/** For a feature that the copy of patchlog which owns the manager does not have. */
export const failAsTooOld = (feature: string): never =>
  fail(
    `${feature} needs a newer manager: an older copy of patchlog was loaded first, and runs this one. Update that copy, or import this one before it.`,
    "VERSION_MISMATCH",
  );
