import { toFile } from "../appenders/file/index.js";
import type { Entry } from "../contract/entry.js";
import type { Engine } from "../manager/engine.js";

/** No modifier has seen these entries, so they may hold secrets. */
const OWNER_ONLY = 0o600;

/** Appends every cached entry to a file at once, where it survives a fatal signal. */
export function keepStartupLog(engine: Engine, path: string | undefined): void {
  if (!path || !engine.startup.caching) return;
  const ledger = engine.createLedger("The file in PATCHLOG_STARTUP_LOG");
  try {
    const file = toFile(path, { format: "json", mode: OWNER_ONLY });
    engine.startup.beforeReplay.push(() => void file.close?.());
    const write = (entry: Entry): void => ledger.write(file, entry);
    for (const { entry } of engine.hub.cache.items) write(entry);
    engine.startup.onCached = write;
  } catch (error) {
    ledger.fail(error);
  }
}
