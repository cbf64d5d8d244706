import { isLazy, parseArguments, runLazy, toFields } from "./arguments.js";
import { PatchlogError } from "./errors.js";
import type { Hub, Origin, Route } from "./hub.js";
import { DEBUG, ERROR, FATAL, INFO, NOTICE, TRACE, WARN } from "./levels.js";
import type { Entry, Fields, Log, LogMethod } from "./types.js";
import { messageOf } from "./values.js";

const MAX_NAME_LENGTH = 1024;

// Outputs and getters may log. Depth alone would not bound one that logs several entries for each.
const MAX_NESTING = 8;
const MAX_NESTED_CALLS = 1000;

/** A log with the methods that adapters and code rewritten by the build plugin call. Their names are fixed. */
export interface SitedLog extends Log {
  /** `at`, with the call site. */
  $at(origin: Origin | undefined, level: string, ...args: unknown[]): void;
  /** The same log, with the call site for `scope`, `assert` and `check`. */
  $from(origin: Origin): Log;
}

/** A name and its route as of `epoch`. Shared by a log and all that `with` makes of it. */
interface Cell {
  readonly name: string;
  epoch: number;
  route?: Route;
  notedVars?: boolean;
}

function checkName(name: unknown): string {
  if (typeof name === "string" && name && name.length <= MAX_NAME_LENGTH) return name;
  const found = typeof name === "string" ? `${name.length} characters` : typeof name;
  throw new PatchlogError("INVALID_NAME", `A log name is a string of 1 to 1024 characters; got ${found}.`);
}

/**
 * Makes the `getLog` of a hub. Logs point to the hub and never the other way, so none is kept alive:
 * a log learns of new rules by comparing epochs.
 */
export function createGetLog(hub: Hub): (name: string) => Log {
  const routeOf = (cell: Cell): Route => {
    if (cell.epoch !== hub.epoch) {
      cell.route = hub.route(cell.name);
      cell.epoch = hub.epoch;
    }
    return cell.route as Route;
  };

  const build = (log: NamedLog, level: string, severity: number, msg: string, own: Fields): Entry => {
    const context = hub.context.getStore()?.fields;
    const fields = context || log.bound ? { ...context, ...log.bound, ...own } : own;
    return { time: Date.now(), level, severity, log: log.name, msg, fields, thread: hub.thread };
  };

  const emit = (log: NamedLog, level: string, severity: number, origin: Origin, ...args: unknown[]): void => {
    const route = routeOf(log.cell);
    if (severity < route.min) return;
    if (!hub.depth) hub.nested = 0;
    if (hub.depth >= MAX_NESTING || (hub.depth > 1 && ++hub.nested > MAX_NESTED_CALLS)) {
      hub.report("RECURSION", `Dropped an entry of "${log.name}": endless recursion.`);
      return;
    }
    hub.depth++;
    try {
      const msg = args[0];
      const fields = typeof msg === "string" && args.length < 3 && (args.length < 2 ? {} : toFields(args[1]));
      if (fields) {
        route.send(build(log, level, severity, msg, fields), undefined, origin);
      } else {
        const from = (list: unknown[]): Entry => build(log, level, severity, ...parseArguments(list));
        const entry = from(args.map((arg, index) => (isLazy(arg, index) ? undefined : arg)));
        const complete = (): Entry => ({ ...from(runLazy(args)), time: entry.time });
        route.send(entry, args.some(isLazy) ? complete : undefined, origin);
      }
    } catch (error) {
      hub.report("OUTPUT_FAILED", `Dropped an entry of "${log.name}": ${messageOf(error)}`);
    } finally {
      hub.depth--;
    }
  };

  const method = (log: NamedLog, level: string, severity: number): LogMethod => {
    const { cell } = log;
    const write: LogMethod = (...args) => {
      if (severity >= routeOf(cell).min) emit(log, level, severity, write, ...args);
    };
    return write;
  };

  class NamedLog implements SitedLog {
    declare readonly name: string;
    declare readonly cell: Cell;
    declare readonly bound: Fields | undefined;
    declare readonly origin: Origin | undefined;
    declare trace: LogMethod;
    declare debug: LogMethod;
    declare info: LogMethod;
    declare notice: LogMethod;
    declare warn: LogMethod;
    declare error: LogMethod;
    declare fatal: LogMethod;

    constructor(cell: Cell, bound?: Fields, origin?: Origin) {
      this.name = cell.name;
      this.cell = cell;
      this.bound = bound;
      this.origin = origin;
      this.trace = method(this, "trace", TRACE);
      this.debug = method(this, "debug", DEBUG);
      this.info = method(this, "info", INFO);
      this.notice = method(this, "notice", NOTICE);
      this.warn = method(this, "warn", WARN);
      this.error = method(this, "error", ERROR);
      this.fatal = method(this, "fatal", FATAL);
    }

    $at(origin: Origin | undefined, level: string, ...args: unknown[]): void {
      const severity = hub.levels.get(level);
      if (severity === undefined) {
        hub.report("UNKNOWN_LEVEL", `No level named "${messageOf(level)}"; logged as error.`);
        emit(this, "error", ERROR, origin as Origin, ...args);
      } else {
        emit(this, level, severity, origin as Origin, ...args);
      }
    }

    $from(origin: Origin): Log {
      return new NamedLog(this.cell, this.bound, origin);
    }

    at(level: string, ...args: unknown[]): void {
      this.$at(this.origin ?? this.at, level, ...args);
    }

    isEnabled(level: string): boolean {
      return (hub.levels.get(level) ?? ERROR) >= routeOf(this.cell).min;
    }

    child(name: string): Log {
      return new NamedLog({ name: checkName(`${this.name}.${checkName(name)}`), epoch: -1 }, this.bound);
    }

    with(fields: object): Log {
      return new NamedLog(this.cell, {
        ...this.bound,
        ...(toFields(fields) ?? parseArguments(["", fields])[1]),
      });
    }

    scope<T>(name: string, fn: () => T): T {
      if (!this.isEnabled("debug")) return fn();
      const context = hub.context.getStore();
      const depth = context?.depth ?? 0;
      const fields = { category: "scope", scope: name, depth };
      const origin = this.origin ?? this.scope;
      this.$at(origin, "debug", `enter ${name}`, fields);
      const start = performance.now();
      const exit = (failure?: Fields): void => {
        const duration = +(performance.now() - start).toFixed(3);
        this.$at(origin, "debug", `exit ${name}`, { ...fields, duration, ...failure });
      };
      const done = <V>(value: V): V => {
        exit();
        return value;
      };
      const fail = (err: unknown): never => {
        exit({ err });
        throw err;
      };
      try {
        const result = hub.context.run({ ...context, depth: depth + 1 }, fn);
        // Real promises only: calling `then` on a query builder would run the query.
        const promise = result as Promise<unknown> | undefined;
        return promise?.[Symbol.toStringTag] === "Promise" ? (promise.then(done, fail) as T) : done(result);
      } catch (error) {
        return fail(error);
      }
    }

    assert(condition: unknown, message: string, fields?: object): void {
      if (condition) return;
      this.$at(this.origin ?? this.assert, "error", message, fields);
      throw new PatchlogError("ASSERTION_FAILED", message);
    }

    check<T>(condition: T, message: string, fields?: object): T {
      if (!condition) this.$at(this.origin ?? this.check, "error", message, fields);
      return condition;
    }

    vars(): void {
      if (this.cell.notedVars || !this.isEnabled("debug")) return;
      this.cell.notedVars = true;
      this.$at(this.vars, "debug", "log.vars() needs patchlog/plugin");
    }
  }

  Object.setPrototypeOf(NamedLog.prototype, hub.methods);
  return (name) => new NamedLog({ name: checkName(name), epoch: -1 });
}
