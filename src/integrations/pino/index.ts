// The shape of a pino logger, for frameworks such as Fastify that expect one.

import { checkLevel, checkOptions } from "../../checks/options.js";
import type { Fields } from "../../contract/entry.js";
import type { Owner } from "../../contract/owner.js";
import { checkLog, hubOf } from "../../log/adapting.js";
import { toFields } from "../../log/arguments.js";
import { DEBUG, ERROR, FATAL, INFO, LEVELS, TRACE, WARN } from "../../log/levels.js";
import type { SitedLog } from "../../log/log.js";
import type { Log } from "../../log/types.js";
import type { CoreManager } from "../../manager/types.js";
import { mergeFields } from "../../values/fields.js";
import { readCall, serialize } from "./call.js";
import { inherit, NO_SETTINGS, type PinoOptions, type PinoSettings, type Serializers } from "./settings.js";

type PinoMethod = (first?: unknown, ...args: unknown[]) => void;

/** What `asPino` gives: a log with the methods of pino's logger. */
export interface PinoLogger {
  /** The lowest level that gets through. Setting it can hold entries back, but not override the rules. */
  level: string;
  /** The number of that level. */
  readonly levelVal: number;
  readonly levels: { readonly values: Record<string, number>; readonly labels: Record<number, string> };
  readonly serializers: Serializers;
  readonly msgPrefix: string | undefined;
  trace: PinoMethod;
  debug: PinoMethod;
  info: PinoMethod;
  warn: PinoMethod;
  error: PinoMethod;
  fatal: PinoMethod;
  silent: PinoMethod;
  isLevelEnabled(level: string): boolean;
  bindings(): Fields;
  /** Adds to the bindings of this logger, and of the children made from now on. */
  setBindings(bindings: object): void;
  child(bindings: object, options?: PinoOptions): PinoLogger;
  /** Flushes the manager's outputs. `done` gets an error if not all drained. */
  flush(done?: (error?: Error) => void): void;
}

const NUMBERS = { trace: TRACE, debug: DEBUG, info: INFO, warn: WARN, error: ERROR, fatal: FATAL };
const PINO_LEVELS: PinoLogger["levels"] = {
  values: NUMBERS,
  labels: Object.fromEntries(Object.entries(NUMBERS).map(([name, number]) => [number, name])),
};

function floorOf(level: string | number): number {
  if (typeof level === "number" && !Number.isNaN(level)) return level;
  const name = typeof level === "string" ? level.toLowerCase() : level;
  return name === "silent" ? Infinity : checkLevel(LEVELS, name);
}

/** What a logger can change about itself. Not private fields, which a Proxy around it could not read. */
interface State {
  log: SitedLog;
  bound: Fields | undefined;
  /** The lowest severity that it lets through. */
  floor: number;
  readonly settings: PinoSettings;
}

const STATE = Symbol("state");

const silent = (): void => {};

function bind(state: State, bindings: object): State {
  const { serializers, hide } = state.settings;
  const shown = serialize(toFields(bindings) ?? {}, serializers);
  const added = hide ? hide(shown) : shown;
  state.log = state.log.with(added) as SitedLog;
  state.bound = state.bound ? mergeFields([state.bound, added]) : added;
  return state;
}

/** One is made for each request, so it is a class. Its methods are its own all the same, to work detached. */
class Adapter implements PinoLogger {
  declare readonly serializers: Serializers;
  declare readonly msgPrefix: string | undefined;
  declare trace: PinoMethod;
  declare debug: PinoMethod;
  declare info: PinoMethod;
  declare warn: PinoMethod;
  declare error: PinoMethod;
  declare fatal: PinoMethod;
  declare silent: PinoMethod;
  declare isLevelEnabled: PinoLogger["isLevelEnabled"];
  declare bindings: PinoLogger["bindings"];
  declare child: PinoLogger["child"];
  declare readonly [STATE]: State;

  constructor(state: State) {
    const { settings } = state;
    const { serializers, msgPrefix, hide } = settings;
    const method = (level: string, severity: number): PinoMethod => {
      const write: PinoMethod = (...args) => {
        if (severity < state.floor || !state.log.isEnabled(level)) return;
        const [msg, fields] = readCall(args, settings);
        state.log.$at(
          write,
          level,
          msgPrefix && typeof msg === "string" ? msgPrefix + msg : msg,
          hide ? hide(fields) : fields,
        );
      };
      return write;
    };
    this[STATE] = state;
    this.serializers = serializers;
    this.msgPrefix = msgPrefix;
    this.trace = method("trace", TRACE);
    this.debug = method("debug", DEBUG);
    this.info = method("info", INFO);
    this.warn = method("warn", WARN);
    this.error = method("error", ERROR);
    this.fatal = method("fatal", FATAL);
    this.silent = silent;
    this.isLevelEnabled = (level) =>
      (LEVELS.get(level) ?? Number.NaN) >= state.floor && state.log.isEnabled(level);
    this.bindings = () => ({ ...state.bound });
    this.child = (bindings, options) => {
      const floor = options?.level ? floorOf(options.level) : state.floor;
      return new Adapter(
        bind(
          {
            log: state.log,
            bound: state.bound,
            floor,
            settings: options ? inherit(settings, options) : settings,
          },
          bindings,
        ),
      );
    };
  }

  get level(): string {
    return Object.keys(NUMBERS).find(this.isLevelEnabled) ?? "silent";
  }

  set level(level: string) {
    this[STATE].floor = floorOf(level);
  }

  get levelVal(): number {
    return PINO_LEVELS.values[this.level] ?? Infinity;
  }

  get levels(): PinoLogger["levels"] {
    return PINO_LEVELS;
  }

  setBindings(bindings: object): void {
    bind(this[STATE], bindings);
  }

  flush(done?: (error?: Error) => void): void {
    const owner = hubOf(this[STATE].log).owner as Owner<CoreManager>;
    owner.manager
      .flush()
      .then((drained) => done?.(drained ? undefined : new Error("not all outputs have drained")));
  }

  /** For a logged object that holds a logger. */
  toJSON(): string {
    return `[Log ${this[STATE].log.name}]`;
  }
}

/** A log in the shape of a pino logger, as Fastify's `loggerInstance` and pino-http's `logger` expect. */
export function asPino(log: Log, options?: PinoOptions): PinoLogger {
  const given = checkOptions("asPino()", options, ["level", "serializers", "msgPrefix", "redact"]);
  return new Adapter({
    log: checkLog("The first argument of asPino()", log),
    bound: undefined,
    floor: given.level === undefined ? -Infinity : floorOf(given.level),
    settings: inherit(NO_SETTINGS, given),
  });
}
