// The `debug` package, through the functions that it leaves open to be replaced.

import { expect } from "../checks/options.js";
import type { Hub } from "../contract/hub.js";
import { mark, markOf, UNDO } from "../contract/marks.js";
import { memoize } from "../formats/memo.js";
import { createGetLog } from "../log/log.js";
import { hasMethod } from "../values/kinds.js";
import { withoutColours } from "./colours.js";
import { type OlderDebug, reachOlderDebuggers } from "./older-debug.js";
import { summarised } from "./summarised.js";

/** What `debug("name")` gives. */
interface Debugger {
  readonly namespace: string;
  readonly useColors?: boolean;
  readonly log?: unknown;
}

type Formatter = (this: Debugger, value: unknown) => string;

interface DebugPackage {
  enabled(namespace: string): boolean;
  formatArgs(this: Debugger, args: unknown[]): void;
  log(this: Debugger, ...args: unknown[]): void;
  formatters: Record<string, Formatter>;
  /** A debugger asks `enabled` again whenever this has changed. */
  namespaces: unknown;
}

export function captureDebugIn(hub: Hub, given: unknown, format: (...args: unknown[]) => string): () => void {
  const isPackage =
    typeof given === "function" && hasMethod(given, "enabled") && hasMethod(given, "formatArgs");
  expect(isPackage, "The argument of captureDebug()", 'the export of the package "debug"', given);
  const debug = given as unknown as DebugPackage;
  // A second capture replaces the first.
  markOf<() => void>(debug, UNDO)?.();
  const leaveOlder = reachOlderDebuggers(hub, given as unknown as OlderDebug);
  const getLog = createGetLog(hub);
  const logFor = memoize((namespace) => getLog(namespace.slice(0, 1024) || "debug"));
  const { enabled, formatArgs, log, formatters } = debug;
  let { namespaces } = debug;
  let seen = { epoch: hub.epoch };

  Object.defineProperty(debug, "namespaces", {
    configurable: true,
    get() {
      if (seen.epoch !== hub.epoch) seen = { epoch: hub.epoch };
      return seen;
    },
    set(value) {
      namespaces = value;
    },
  });
  debug.enabled = (namespace) => logFor(String(namespace)).isEnabled("debug");
  debug.formatArgs = function (args) {
    // A debugger with a `log` of its own goes on printing there.
    if (this.log) formatArgs.call(this, args);
  };
  debug.log = function (...args) {
    const text = format(...args.map((arg) => summarised(arg)));
    // `%o` adds colours on a terminal.
    logFor(String(this.namespace)).debug(this.useColors ? withoutColours(text) : text);
  };
  const summarising = (formatter: Formatter): Formatter =>
    function (value) {
      return formatter.call(this, summarised(value));
    };
  const inspecting = Object.entries(formatters).filter(([letter]) => letter === "o" || letter === "O");
  for (const [letter, formatter] of inspecting) formatters[letter] = summarising(formatter);

  const undo = (): void => {
    if (markOf(debug, UNDO) !== undo) return;
    Reflect.deleteProperty(debug, UNDO);
    Object.defineProperty(debug, "namespaces", { value: namespaces, writable: true, enumerable: true });
    leaveOlder();
    Object.assign(debug, { enabled, formatArgs, log });
    Object.assign(formatters, Object.fromEntries(inspecting));
  };
  return mark(debug, UNDO, undo);
}
