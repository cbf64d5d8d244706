/** Under this key, a console method that `captureConsole` put in place keeps the one that it replaced. */
export const ORIGINAL: unique symbol = Symbol.for("patchlog.console.v1");

export type ConsoleMethod = ((...args: unknown[]) => void) & { [ORIGINAL]?: ConsoleMethod };

/** Calls a console method, past any capture. */
export function nativeConsole(name: "error" | "warn" | "info" | "debug", args: unknown[]): void {
  let method: ConsoleMethod = console[name];
  while (method[ORIGINAL]) method = method[ORIGINAL];
  method.apply(console, args);
}
