import { toConsole } from "../appenders/browser-console.js";
import { nativeConsole } from "../appenders/native-console.js";
import { fail } from "../checks/options.js";
import { portableTypes } from "../config/builtin-types.js";
import { type ConfigPlatform, configFunctions } from "../config/configure.js";
import type { AnyOwner } from "../config/owner.js";
import { ManagerOwner, type StringPlatform } from "../config/owner.js";
import type { ConfigFunctions } from "../config/types.js";
import { type ConsoleCapture, captureConsole } from "../integrations/capture-console.js";
import { formatArguments } from "../integrations/printf.js";
import { isolatedRouter } from "../manager/manager.js";
import type { Platform } from "../manager/platform.js";
import type { CoreManager, ManagerOptions } from "../manager/types.js";
import { escapeControls } from "../values/escape.js";

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface Manager extends CoreManager, ConfigFunctions, ConsoleCapture {}

export const browserPlatform = (): Platform => ({
  thread: 0,
  fallback: toConsole(),
  warn: (message) => nativeConsole("error", ["patchlog: %s", escapeControls(message)]),
  shortenPath: (file) => file,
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
  ...owner.manager,
  ...configFunctions(owner, BROWSER_CONFIG),
  captureConsole: (name) => captureConsole(owner.engine.hub, name, formatArguments),
});

/** Makes a manager that shares nothing with the default one. */
export const createManager = (options?: ManagerOptions): Manager =>
  managerOf(new ManagerOwner(isolatedRouter(browserPlatform(), options), BROWSER_STRINGS));
