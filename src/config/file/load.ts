import { statSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { checkBoolean, checkOptions, expect } from "../../checks/options.js";
import type { AnyOwner } from "../../manager/owner.js";
import { idleInterval } from "../../process/exit.js";
import { attempt } from "../../values/thrown.js";
import { type ConfigPlatform, prepare } from "../configure.js";
import { parseText, readText } from "./read.js";

/** The options of `loadConfig`. */
export interface LoadOptions {
  /** Loads the file again whenever it changes, until the next configuration or `shutdown`. */
  watch?: boolean | undefined;
}

const POLL_MS = 100;

/**
 * Calls `changed` once the file has changed and then stayed the same for one poll, so not in the middle of a
 * save. Polling the path sees rename-overs and swapped links, which a watch on the file or its folder can miss.
 */
function poll(path: string, changed: () => Promise<unknown>): () => void {
  let [seen, handled, busy] = ["", "", false];
  return idleInterval(async () => {
    const stats = attempt(() => statSync(path, { bigint: true }));
    const [previous, state] = [seen, `${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}`];
    seen = state;
    if (busy || state !== previous || state === handled) return;
    [handled, busy] = [state, true];
    await changed();
    busy = false;
  }, POLL_MS);
}

export async function loadConfigIn(
  owner: AnyOwner,
  platform: ConfigPlatform,
  file: string | URL,
  options?: LoadOptions,
): Promise<void> {
  expect(
    file instanceof URL || (typeof file === "string" && file),
    "The path of loadConfig()",
    "a file name or URL",
    file,
  );
  const { watch = false } = checkOptions("loadConfig()", options, ["watch"]);
  checkBoolean("The watch of loadConfig()", watch);
  const path = file instanceof URL ? fileURLToPath(file) : resolve(file);
  const request = ++owner.requested;
  let current: string | undefined;
  let stopped = false;

  let stopPolling: (() => void) | undefined;

  const load = async (): Promise<void> => {
    const text = readText(path);
    if (text === current) return;
    const { config, source } = await parseText(path, text);
    if (stopped || !owner.replace(prepare(owner, platform, config, source), request)) return;
    current = text;
    if (!watch || stopPolling) return;
    // In the same step as the first load, so that no shutdown comes in between.
    stopPolling = poll(path, () =>
      load().catch((cause) => owner.report("Kept the last good configuration.", cause)),
    );
    owner.stopWatching = () => {
      stopped = true;
      stopPolling?.();
    };
  };
  await load();
}
