// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.
//
// What patchlog notes on objects that are not its own. Every copy must see the same, so the keys are registered
// symbols, and no copy keeps such notes in a `WeakMap` of its own. Those of `patchlog/http` are in `requests.ts`.

/** On a console method that `captureConsole` put in place: the one that it replaced. */
export const ORIGINAL: unique symbol = Symbol.for("patchlog.console.v1");
/** On the same method: `true` once the capture has been undone. */
export const UNDONE: unique symbol = Symbol.for("patchlog.undone.v1");

export type ConsoleMethod = ((...args: unknown[]) => void) & {
  [ORIGINAL]?: ConsoleMethod;
  [UNDONE]?: boolean;
};

/** On the export of the package `debug`: the function that undoes `captureDebug`. */
export const UNDO: unique symbol = Symbol.for("patchlog.undo.v1");

/** On an OpenTelemetry `LoggerProvider`: its output. */
export const OUTPUT: unique symbol = Symbol.for("patchlog.output.v1");

/** On what a filter is given: `true` if only a tail would get the entry. */
export const WATCHED_ONLY: unique symbol = Symbol.for("patchlog.watched.v1");

/** On a rejected promise or an uncaught error: `true` once `captureCrashes` on Node has logged it. */
export const CRASH_LOGGED: unique symbol = /* @__PURE__ */ Symbol.for("patchlog.crash.v1");

export const markOf = <T>(target: object, key: symbol): T | undefined =>
  Object.getOwnPropertyDescriptor(target, key)?.value;

/** Leaves a mark that no copy or listing of `target` shows. A frozen object stays as it is. */
export function mark<T>(target: object, key: symbol, value: T): T {
  Reflect.defineProperty(target, key, { value, configurable: true });
  return value;
}
