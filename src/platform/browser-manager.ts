import { toConsole } from "../appenders/browser-console.js";
import { nativeConsole } from "../appenders/native-console.js";
import { fail } from "../checks/options.js";
import { portableTypes } from "../config/builtin-types.js";
import { type ConfigPlatform, configureIn, defineTypeIn } from "../config/configure.js";
import { installString } from "../config/string.js";
import type { ContextStore } from "../contract/hub.js";
import { captureConsoleIn } from "../integrations/capture-console.js";
import { captureDebugIn } from "../integrations/capture-debug.js";
import { captureErrorEventsIn } from "../integrations/capture-error-events.js";
import { formatArguments } from "../integrations/printf.js";
import { type AnyOwner, ManagerOwner } from "../manager/owner.js";
import type { Platform } from "../manager/platform.js";
import type { ManagerOptions } from "../manager/types.js";
import { escapeControls } from "../values/escape.js";
import { attempt } from "../values/thrown.js";
import { baseOf, type PortableManager } from "./shared.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends PortableManager {}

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
  directory: () => "",
  installString: (writer, text, settings) =>
    installString(writer, text, settings, ({ path, format }) =>
      path ? fail("A browser has no files.") : toConsole({ format }),
    ),
  createContext() {
    const Storage = findStorage();
    return Storage && new Storage();
  },
});

const BROWSER_CONFIG: ConfigPlatform = {
  types: () => portableTypes(toConsole),
  variables: () => ({}),
  directory: () => "",
};

export const managerOf = (owner: AnyOwner): Manager => ({
  ...baseOf(owner),
  configure: (config) => configureIn(owner, BROWSER_CONFIG, config),
  defineType: (name, factory) => defineTypeIn(owner, BROWSER_CONFIG, name, factory),
  captureConsole: (name) => captureConsoleIn(owner.engine.hub, name, { format: formatArguments }),
  captureDebug: (createDebug) => captureDebugIn(owner.engine.hub, createDebug, formatArguments),
  captureCrashes: (name) => captureErrorEventsIn(owner.engine.hub, name),
  allowAttach: () => () => {},
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(new ManagerOwner(browserPlatform(), options));
