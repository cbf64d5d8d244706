import { chmodSync, statSync } from "node:fs";
import { openFileOutput } from "../appenders/file/index.js";
import type { Entry } from "../log/types.js";
import type { Engine } from "../manager/engine.js";

/** No modifier has seen these entries, so they may hold secrets. */
const OWNER_ONLY = 0o600;

/** Appends every cached entry to a file at once, where it survives a fatal signal. */
export function keepStartupLog(engine: Engine, path: string | undefined): void {
  if (!path || !engine.startup.caching) return;
  const tally = engine.createTally("The file in PATCHLOG_STARTUP_LOG");
  try {
    const file = openFileOutput(path, { format: "json" }, OWNER_ONLY);
    engine.beforeReplay.push(() => void file.close?.());
    // The mode above applies only to a new file.
    if (statSync(path).isFile()) chmodSync(path, OWNER_ONLY);
    const write = (entry: Entry): void => tally.write(file, entry);
    for (const { entry } of engine.hub.cache.items) write(entry);
    engine.onCached = write;
  } catch (error) {
    tally.fail(error);
  }
}
