import { PatchlogError } from "../checks/error.js";
import type { Entry, Fields } from "../contract/entry.js";
import { HUB, type Hub, type Origin, type Route } from "../contract/hub.js";
import { LONG_MESSAGE } from "../values/errors.js";
import { mergeFields } from "../values/fields.js";
import { isObject } from "../values/kinds.js";
import { messageOf } from "../values/thrown.js";
import { asFields, isLazy, parseArguments, runLazy, toFields } from "./arguments.js";
import { enter } from "./enter.js";
import { DEBUG, ERROR, FATAL, INFO, NOTICE, TRACE, WARN } from "./levels.js";
import type { Log, LogMethod } from "./types.js";

const MAX_NAME_LENGTH = 1024;

/** A log with the methods that adapters and code rewritten by the build plugin call. Their names are fixed. */
export interface SitedLog extends Log {
  /** `at`, with the call site. */
  $at(origin: Origin | undefined, level: string, ...args: unknown[]): void;
  /** An entry that another logger made at `time`. The level must be known. Older copies lack this. */
  $forward?(time: number, level: string, msg: string, fields: Fields): void;
  /** The same log, with a floor for `Hub.route`. Older copies lack this. */
  $from?(floor: number): SitedLog;
  readonly [HUB]?: Hub;
  /** This log if the level is enabled, to start an optional chain. */
  $if(level: string): SitedLog | undefined;
  scope<T>(name: string, fn: () => T, origin?: Origin): T;
  assert(condition: unknown, message: string, fields?: object, origin?: Origin): void;
  check<T>(condition: T, message: string, fields?: object, origin?: Origin): T;
}

/** A name and its route as of `epoch`. Shared by a log and all that `with` makes of it. */
interface Cell {
  readonly name: string;
  epoch: number;
  /** The route's `min`, one load nearer. */
  min: number;
  route?: Route;
  readonly floor?: number;
  /** Whether `vars` has said that it needs the plugin. */
  noted?: boolean;
}

function checkName(name: unknown): string {
  if (typeof name === "string" && name && name.length <= MAX_NAME_LENGTH) return name;
  const found = typeof name === "string" ? `${name.length} characters` : typeof name;
  const hint = isObject(name) ? " For fields, use with()." : "";
  throw new PatchlogError(
    "INVALID_NAME",
    `A log name is a string of 1 to 1024 characters; got ${found}.${hint}`,
  );
}

/**
 * Makes the `getLog` of a hub. Logs point to the hub and never the other way, so none is kept alive:
 * a log learns of new rules by comparing epochs.
 */
export function createGetLog(hub: Hub): (name: string) => Log {
  const routeOf = (cell: Cell): Route => {
    if (cell.epoch !== hub.epoch) {
      cell.route = hub.route(cell.name, cell.floor);
      cell.min = cell.route.min;
      cell.epoch = hub.epoch;
    }
    return cell.route as Route;
  };

  class NamedLog implements SitedLog {
    declare readonly name: string;
    declare trace: LogMethod;
    declare debug: LogMethod;
    declare info: LogMethod;
    declare notice: LogMethod;
    declare warn: LogMethod;
    declare error: LogMethod;
    declare fatal: LogMethod;
    declare at: Log["at"];
    // Private, so that logging an object that holds a log does not spill the wiring.
    readonly #cell: Cell;
    readonly #bound: Fields | undefined;

    constructor(cell: Cell, bound?: Fields) {
      this.#cell = cell;
      this.#bound = bound;
      this.name = cell.name;
      // Spelt out, so that the methods share one scope: a log is made for each request. The test is all that a
      // disabled call does, and leaves a stale route to `#emit`.
      const trace: LogMethod = (...args) => {
        if (TRACE >= cell.min || cell.epoch !== hub.epoch) this.#emit("trace", TRACE, trace, ...args);
      };
      const debug: LogMethod = (...args) => {
        if (DEBUG >= cell.min || cell.epoch !== hub.epoch) this.#emit("debug", DEBUG, debug, ...args);
      };
      const info: LogMethod = (...args) => {
        if (INFO >= cell.min || cell.epoch !== hub.epoch) this.#emit("info", INFO, info, ...args);
      };
      const notice: LogMethod = (...args) => {
        if (NOTICE >= cell.min || cell.epoch !== hub.epoch) this.#emit("notice", NOTICE, notice, ...args);
      };
      const warn: LogMethod = (...args) => {
        if (WARN >= cell.min || cell.epoch !== hub.epoch) this.#emit("warn", WARN, warn, ...args);
      };
      const error: LogMethod = (...args) => {
        if (ERROR >= cell.min || cell.epoch !== hub.epoch) this.#emit("error", ERROR, error, ...args);
      };
      const fatal: LogMethod = (...args) => {
        if (FATAL >= cell.min || cell.epoch !== hub.epoch) this.#emit("fatal", FATAL, fatal, ...args);
      };
      this.trace = trace;
      this.debug = debug;
      this.info = info;
      this.notice = notice;
      this.warn = warn;
      this.error = error;
      this.fatal = fatal;
      this.at = (...args) => this.$at(this.at, ...args);
    }

    #build(level: string, severity: number, msg: string, own: Fields | undefined): Entry {
      const context = hub.context.getStore()?.fields;
      const fields = mergeFields([context, this.#bound, own]);
      return { time: Date.now(), level, severity, log: this.name, msg, fields, thread: hub.thread };
    }

    /** The route that takes a call of this severity now, if there is one. */
    #routeAt(severity: number): Route | undefined {
      let route = routeOf(this.#cell);
      if (route.select && severity >= route.min) route = route.select(this.#bound);
      return severity >= route.min ? route : undefined;
    }

    #emit(level: string, severity: number, origin: Origin | undefined, ...args: unknown[]): void {
      const route = this.#routeAt(severity);
      if (route) enter(hub, this.name, NamedLog.#take, this, route, level, severity, origin, ...args);
    }

    /** Static, so that a call needs no closure. */
    static #take(
      log: NamedLog,
      route: Route,
      level: string,
      severity: number,
      origin: Origin | undefined,
      ...args: unknown[]
    ): void {
      const msg = args[0];
      const isMessage = typeof msg === "string" && msg.length <= LONG_MESSAGE;
      const own = isMessage && args.length === 2 ? asFields(args[1]) : undefined;
      if (isMessage && (own || args.length === 1)) log.#send(route, level, severity, origin, msg, own);
      else log.#sendAny(route, level, severity, origin, ...args);
    }

    #send(
      route: Route,
      level: string,
      severity: number,
      origin: Origin | undefined,
      msg: string,
      own?: Fields,
    ): void {
      if (route.write) route.write(this.name, level, severity, msg, own, this.#bound, origin);
      else route.send(this.#build(level, severity, msg, own), undefined, origin);
    }

    /** Every form of arguments. Apart from `#take`, where its closures would cost the common form an allocation. */
    #sendAny(
      route: Route,
      level: string,
      severity: number,
      origin: Origin | undefined,
      ...args: unknown[]
    ): void {
      if (!args.some(isLazy)) {
        const [msg, own] = parseArguments(args);
        this.#send(route, level, severity, origin, msg, own);
        return;
      }
      const from = (list: unknown[]): Entry => this.#build(level, severity, ...parseArguments(list));
      const entry = from(args.map((arg, index) => (isLazy(arg, index) ? undefined : arg)));
      const complete = (): Entry => ({ ...from(runLazy(args)), time: entry.time });
      route.send(entry, complete, origin);
    }

    $at(origin: Origin | undefined, level: string, ...args: unknown[]): void {
      const severity = hub.levels.get(level);
      const known = severity !== undefined;
      if (!known) hub.report("UNKNOWN_LEVEL", `No level named "${messageOf(level)}"; logged as error.`);
      this.#emit(known ? level : "error", severity ?? ERROR, origin, ...args);
    }

    $forward(time: number, level: string, msg: string, fields: Fields): void {
      const [route, severity] = [routeOf(this.#cell), hub.levels.get(level) as number];
      if (severity >= route.min)
        enter(hub, this.name, () => route.send({ ...this.#build(level, severity, msg, fields), time }));
    }

    $from(floor: number): SitedLog {
      return new NamedLog({ name: this.name, epoch: -1, min: 0, floor }, this.#bound);
    }

    get [HUB](): Hub {
      return hub;
    }

    toJSON(): string {
      return `[Log ${this.name}]`;
    }

    $if(level: string): SitedLog | undefined {
      return this.isEnabled(level) ? this : undefined;
    }

    isEnabled(level: string): boolean {
      return this.#routeAt(hub.levels.get(level) ?? ERROR) !== undefined;
    }

    child(name: string): Log {
      return new NamedLog(
        { name: checkName(`${this.name}.${checkName(name)}`), epoch: -1, min: 0 },
        this.#bound,
      );
    }

    with(fields: object): Log {
      const added = toFields(fields) ?? parseArguments(["", fields])[1];
      return new NamedLog(this.#cell, this.#bound ? mergeFields([this.#bound, added]) : added);
    }

    scope<T>(name: string, fn: () => T, origin: Origin = this.scope): T {
      if (!this.isEnabled("debug")) return fn();
      const context = hub.context.getStore();
      const depth = context?.depth ?? 0;
      const fields = { category: "scope", scope: name, depth };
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
        if (!(result instanceof Promise)) return done(result);
        // Handing on the next promise keeps a rejection unhandled. One with properties must be handed on itself.
        const next = result.then(done, fail);
        if (!Object.keys(result).length) return next as T;
        next.catch(() => {});
        return result;
      } catch (error) {
        return fail(error);
      }
    }

    assert(condition: unknown, message: string, fields?: object, origin: Origin = this.assert): void {
      if (condition) return;
      this.$at(origin, "error", message, fields);
      throw new PatchlogError("ASSERTION_FAILED", message);
    }

    check<T>(condition: T, message: string, fields?: object, origin: Origin = this.check): T {
      if (!condition) this.$at(origin, "error", message, fields);
      return condition;
    }

    vars(): void {
      if (this.#cell.noted || !this.isEnabled("debug")) return;
      this.#cell.noted = true;
      this.$at(this.vars, "debug", "log.vars() needs patchlog/plugin");
    }
  }

  Object.setPrototypeOf(NamedLog.prototype, hub.methods);
  return (name) => new NamedLog({ name: checkName(name), epoch: -1, min: 0 });
}
