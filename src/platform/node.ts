import { AsyncLocalStorage, AsyncResource } from "node:async_hooks";
import { writeSync } from "node:fs";
import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { threadId } from "node:worker_threads";
import { fallbackConsole, toConsole } from "../appenders/console.js";
import { toFile } from "../appenders/file/index.js";
import { resolvePath } from "../appenders/file/path.js";
import { installString, type OpenOutput } from "../config/string.js";
import type { Context } from "../contract/hub.js";
import type { Platform } from "../manager/platform.js";
import { escapeControls } from "../values/escape.js";
import { attempt } from "../values/thrown.js";

/** Relative to the working directory for a file inside it, like the build plugin's sites. */
function shortenPath(file: string): string {
  const path = (file.startsWith("file:") && attempt(() => fileURLToPath(file))) || file;
  const root = attempt(() => process.cwd() + sep);
  return root && path.startsWith(root) ? path.slice(root.length).replaceAll(sep, "/") : path;
}

/** Tools that look for leaks, such as Jest's, ask a resource whether it keeps the process alive. */
class CallContext extends AsyncResource {
  hasRef(): boolean {
    return false;
  }
}

const openOutput: OpenOutput = ({ path, roll, format, directory }) =>
  path
    ? toFile(resolvePath(directory, path), { format, rotate: roll ? { size: roll } : undefined })
    : toConsole({ format });

export const nodePlatform = (): Platform => ({
  thread: threadId,
  fallback: fallbackConsole(),
  warn: (message) => void attempt(() => writeSync(2, `patchlog: ${escapeControls(message)}\n`)),
  shortenPath,
  directory: () => process.cwd(),
  installString: (writer, text, settings) => installString(writer, text, settings, openOutput),
  createContext: () => new AsyncLocalStorage<Context>(),
  captureAsyncContext() {
    const resource = new CallContext("patchlog");
    return (fn) => resource.runInAsyncScope(fn);
  },
});
