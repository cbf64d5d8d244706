import { toFile } from "../appenders/file/index.js";
import type { Entry } from "../contract/entry.js";
import type { Router } from "../manager/router.js";

/** No modifier has seen these entries, so they may hold secrets. */
const OWNER_ONLY = 0o600;

/** Appends every cached entry to a file at once, where it survives a fatal signal. */
export function keepStartupLog(router: Router, path: string | undefined): void {
  if (!path || !router.startup.caching) return;
  const ledger = router.createLedger("The file in PATCHLOG_STARTUP_LOG");
  try {
    const file = toFile(path, { format: "json", mode: OWNER_ONLY });
    router.beforeReplay.push(() => void file.close?.());
    const write = (entry: Entry): void => ledger.write(file, entry);
    for (const { entry } of router.hub.cache.items) write(entry);
    router.onCached = write;
  } catch (error) {
    ledger.fail(error);
  }
}
