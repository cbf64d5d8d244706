import { type ConsoleMethod, ORIGINAL } from "../contract/marks.js";

/** Calls a console method, past any capture. */
export function nativeConsole(name: "error" | "warn" | "info" | "debug", args: unknown[]): void {
  let method: ConsoleMethod = console[name];
  while (method[ORIGINAL]) method = method[ORIGINAL];
  method.apply(console, args);
}
