// The plugin's dependencies are optional peers, so that applications without the plugin install none.
import { createRequire } from "node:module";
import { join } from "node:path";
import { fail } from "../checks/options.js";

export interface Peers {
  unplugin: typeof import("unplugin");
  "oxc-parser": typeof import("oxc-parser");
  "magic-string": typeof import("magic-string");
}

const NAMES = ["unplugin", "oxc-parser", "magic-string"];

/** Looks beside patchlog, and then in the project, which differ if patchlog is linked. */
function locate(name: string): string | undefined {
  for (const from of [import.meta.url, join(process.cwd(), "package.json")]) {
    try {
      return createRequire(from).resolve(name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  return undefined;
}

export function loadPeers(): Peers {
  const missing = NAMES.filter((name) => !locate(name));
  if (missing.length > 0) {
    const command = `npm install --save-dev ${missing.join(" ")}`;
    fail(`patchlog/plugin needs ${missing.join(", ")}. Install with: ${command}`, "MISSING_DEPENDENCY");
  }
  const load = createRequire(import.meta.url);
  return Object.fromEntries(NAMES.map((name) => [name, load(locate(name) as string)])) as unknown as Peers;
}
