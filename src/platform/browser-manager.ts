import { toConsole } from "../appenders/browser-console.js";
import { nativeConsole } from "../appenders/native-console.js";
import { fail } from "../checks/options.js";
import { portableTypes } from "../config/builtin-types.js";
import { type ConfigPlatform, configFunctions } from "../config/configure.js";
import type { AnyOwner } from "../config/owner.js";
import { ManagerOwner, type StringPlatform } from "../config/owner.js";
import type { ConfigFunctions } from "../config/types.js";
import type { ContextStore } from "../contract/hub.js";
import { type ConsoleCapture, captureConsole } from "../integrations/capture-console.js";
import type { DebugCapture } from "../integrations/capture-debug.js";
import { captureDebug } from "../integrations/capture-debug.js";
import { formatArguments } from "../integrations/printf.js";
import { isolatedRouter } from "../manager/manager.js";
import type { Platform } from "../manager/platform.js";
import type { CoreManager, ManagerOptions } from "../manager/types.js";
import { escapeControls } from "../values/escape.js";
import { attempt } from "../values/thrown.js";
import { coreOf } from "./shared.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends CoreManager, ConfigFunctions, ConsoleCapture, DebugCapture {}

type StorageClass = new () => ContextStore;

/** Next.js's edge runtime has `AsyncLocalStorage` as a global, and Cloudflare Workers among their Node modules. */
function findStorage(): StorageClass | undefined {
  const host = globalThis as { AsyncLocalStorage?: StorageClass; process?: NodeJS.Process };
  return (
    host.AsyncLocalStorage ??
    attempt(() => host.process?.getBuiltinModule("node:async_hooks").AsyncLocalStorage as StorageClass)
  );
}

export const browserPlatform = (): Platform => ({
  thread: 0,
  fallback: toConsole(),
  warn: (message) => nativeConsole("error", ["patchlog: %s", escapeControls(message)]),
  shortenPath: (file) => file,
  createContext() {
    const Storage = findStorage();
    return Storage && new Storage();
  },
});

export const BROWSER_STRINGS: StringPlatform = {
  directory: () => "",
  open: ({ path, format }) => (path ? fail("A browser has no files.") : toConsole({ format })),
};

const BROWSER_CONFIG: ConfigPlatform = {
  types: () => portableTypes(toConsole),
  variables: () => ({}),
  directory: () => "",
};

export const managerOf = (owner: AnyOwner): Manager => ({
  ...coreOf(owner),
  ...configFunctions(owner, BROWSER_CONFIG),
  captureConsole: (name) => captureConsole(owner.engine.hub, name, formatArguments),
  captureDebug: (createDebug) => captureDebug(owner.engine.hub, createDebug, formatArguments),
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(new ManagerOwner(isolatedRouter(browserPlatform(), options), BROWSER_STRINGS));
