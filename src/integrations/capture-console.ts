import { expect } from "../checks/options.js";
import type { Hub } from "../contract/hub.js";
import { type ConsoleMethod, ORIGINAL, UNDONE } from "../contract/marks.js";
import { createGetLog, type SitedLog } from "../log/log.js";
import { errorIn, messageFor } from "../values/errors.js";
import { summarised } from "./summarised.js";

/** Node's `table`, `count`, `time`, `group` and `assert` print through these. */
const LEVELS = {
  log: "info",
  dir: "info",
  dirxml: "info",
  info: "info",
  debug: "debug",
  trace: "trace",
  warn: "warn",
  error: "error",
} as const;

/** The arguments as the console would print them, but with only the message of `err`. */
function formatCall(
  format: (...args: unknown[]) => string,
  args: unknown[],
  err: object | undefined,
): string {
  const shown = args.map((arg) => (err && errorIn(arg) === err ? messageFor(err) : summarised(arg)));
  // An error's message is text, and in first place would be read as a format.
  return err && errorIn(args[0]) === err ? format("%s", ...shown) : format(...shown);
}

/** How the runtime's console turns values into text. */
interface Printer {
  format(...args: unknown[]): string;
  inspect?(value: unknown, options: object): string;
}

export function captureConsoleIn(hub: Hub, logName: string, { format, inspect }: Printer): () => void {
  expect(typeof logName === "string", "The argument of captureConsole()", "the name of a log", logName);
  const log = createGetLog(hub)(logName) as SitedLog;
  const names = Object.keys(LEVELS) as (keyof typeof LEVELS)[];
  const methods = names.map((name) => {
    const [original, level] = [console[name], LEVELS[name]];
    const method: ConsoleMethod = (...args) => {
      // While an entry is on its way, the call comes from an output, and would loop.
      if (method[UNDONE] || hub.depth > 0) {
        original.apply(console, args);
        return;
      }
      // The first error becomes a field, so that its stack and cause are not flattened into the message.
      const err = args.map(errorIn).find(Boolean);
      const message = (): string =>
        name === "dir" && inspect && !err
          ? inspect(summarised(args[0]), { ...(args[1] as object), colors: false })
          : formatCall(format, name === "dir" ? args.slice(0, 1) : args, err);
      log.$at(method, level, message, err);
    };
    method[ORIGINAL] = original;
    console[name] = method;
    return method;
  });
  return () => {
    for (const method of methods) method[UNDONE] = true;
    // A wrapper that something else has wrapped since stays in place, and passes calls on.
    for (const name of names)
      for (let method: ConsoleMethod = console[name]; method[UNDONE]; method = console[name])
        console[name] = method[ORIGINAL] as ConsoleMethod;
  };
}
