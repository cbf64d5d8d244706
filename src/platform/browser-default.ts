// Creates the default manager on load, unless another copy of patchlog has done so.
import { BROWSER_STRINGS, browserPlatform, type Manager, managerOf } from "./browser-manager.js";
import { sharedConfigurator } from "./shared.js";

function readVariable(): string | undefined {
  try {
    return localStorage.getItem("PATCHLOG") ?? undefined;
  } catch {
    // A worker has no storage, and a sandboxed frame may not use it.
    return undefined;
  }
}

const configurator = sharedConfigurator(browserPlatform, BROWSER_STRINGS, (made) =>
  made.followVariable(readVariable),
);

// Nothing is made before a call, so a bundler can drop all that only these need.

/** Configures the default manager from an object or a string. */
export const configure: Manager["configure"] = (config) => managerOf(configurator).configure(config);
/** Adds a `type` for configurations to use. */
export const defineType: Manager["defineType"] = (name, factory) =>
  managerOf(configurator).defineType(name, factory);
/** Routes `console` calls into a log. */
export const captureConsole: Manager["captureConsole"] = (name) =>
  managerOf(configurator).captureConsole(name);
