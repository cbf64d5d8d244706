// The shape of a pino logger, for frameworks such as Fastify that expect one.

import { checkOptions } from "../../checks/options.js";
import type { Fields } from "../../contract/entry.js";
import type { Hub } from "../../contract/hub.js";
import type { Owner } from "../../contract/owner.js";
import { declarePinoName } from "../../formats/json/pino-names.js";
import { checkLog, hubOf } from "../../log/adapting.js";
import { toFields } from "../../log/arguments.js";
import { DEBUG, ERROR, FATAL, INFO, TRACE, WARN } from "../../log/levels.js";
import type { SitedLog } from "../../log/log.js";
import type { Log } from "../../log/types.js";
import type { CoreManager } from "../../manager/types.js";
import { mergeFields, put } from "../../values/fields.js";
import { isWanted, type LogFrom, logFrom } from "../own-level.js";
import { readCall, serialize } from "./call.js";
import { severityOf } from "./levels.js";
import { answerPrivateSymbols } from "./private-symbols.js";
import { inherit, NO_SETTINGS, type PinoOptions, type PinoSettings, type Serializers } from "./settings.js";

type PinoMethod = (first?: unknown, ...args: unknown[]) => void;

/** What `asPino` gives: a log with the methods of pino's logger. `Custom` names its `customLevels`. */
export interface PinoLogger<Custom extends string = never> {
  /** The logger's own level, or the rules' if that is higher. A tail sees below it, and an override lowers it. */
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
  child<More extends string = never>(
    bindings: object,
    options?: PinoOptions<More>,
  ): WithLevels<Custom | More>;
  /** Flushes the manager's outputs. `done` gets an error if not all drained. */
  flush(done?: (error?: Error) => void): void;
}

/** A logger with a method for each of its custom levels, if their names are known. */
type WithLevels<Custom extends string> = PinoLogger<Custom> &
  (string extends Custom ? unknown : Record<Custom, PinoMethod>);

/** What a logger can change about itself. Not private fields, which a Proxy around it could not read. */
interface State {
  /** Its log, under the level that it last had. */
  from: LogFrom;
  bound: Fields | undefined;
  /** The severity of its own level. Without one, it follows its parent. */
  floor: number | undefined;
  readonly parent: State | undefined;
  settings: PinoSettings;
}

const STATE = Symbol("state");

const silent = (): void => {};

/** The logger's log, under the level that it or its nearest ancestor has now. */
function current(state: State): LogFrom {
  let holder = state;
  while (holder.floor === undefined && holder.parent) holder = holder.parent;
  const floor = holder.floor ?? -Infinity;
  if (floor !== state.from.floor) state.from = logFrom(state.from.log, floor);
  return state.from;
}

const hubFor = (state: State): Hub => hubOf(state.from.log);

function bind(state: State, bindings: object): State {
  const { serializers, hiding } = state.settings;
  const shown = serialize(toFields(bindings) ?? {}, serializers);
  const added = hiding ? hiding.hide(shown) : shown;
  const { log, floor, isFixed } = state.from;
  if (typeof added.name === "string") declarePinoName(log.name, added.name);
  state.from = { log: log.with(added) as SitedLog, floor, isFixed };
  state.bound = state.bound ? mergeFields([state.bound, added]) : added;
  return state;
}

function childOf(parent: State, options: PinoOptions | undefined): State {
  const settings = options ? inherit(hubFor(parent), parent.settings, options) : parent.settings;
  const floor = options?.level ? severityOf(hubFor(parent), options.level) : undefined;
  return { from: current(parent), bound: parent.bound, floor, parent, settings };
}

function methodOf(state: State, level: string, severity: number): PinoMethod {
  const write: PinoMethod = (...args) => {
    const from = current(state);
    if (!isWanted(from, level, severity)) return;
    const [msg, fields] = readCall(args, state.settings);
    from.log.$at(write, level, msg, fields);
  };
  return write;
}

/** One is made for each request, so it is a class. Its methods are its own all the same, to work detached. */
class Adapter implements PinoLogger {
  declare readonly [STATE]: State;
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

  constructor(state: State) {
    this[STATE] = state;
    this.trace = methodOf(state, "trace", TRACE);
    this.debug = methodOf(state, "debug", DEBUG);
    this.info = methodOf(state, "info", INFO);
    this.warn = methodOf(state, "warn", WARN);
    this.error = methodOf(state, "error", ERROR);
    this.fatal = methodOf(state, "fatal", FATAL);
    this.silent = silent;
    this.isLevelEnabled = (level) => {
      const severity = hubFor(state).levels.get(level);
      return severity !== undefined && isWanted(current(state), level, severity);
    };
    this.bindings = () => ({ ...state.bound });
    this.child = (bindings, options) => new Adapter(bind(childOf(state, options), bindings)) as never;
    for (const [name, severity] of state.settings.levels.custom)
      put(this, name, methodOf(state, name, severity));
    if (state.settings.hasCustomProps) answerPrivateSymbols(this);
  }

  get level(): string {
    const { floor } = current(this[STATE]);
    const levels = Object.entries(this.levels.values);
    return levels.find(([name, severity]) => severity >= floor && this.isLevelEnabled(name))?.[0] ?? "silent";
  }

  set level(level: string) {
    this[STATE].floor = severityOf(hubFor(this[STATE]), level);
  }

  get levelVal(): number {
    return this.levels.values[this.level] ?? Infinity;
  }

  get levels(): PinoLogger["levels"] {
    return this[STATE].settings.levels.shown;
  }

  get msgPrefix(): string | undefined {
    return this[STATE].settings.msgPrefix;
  }

  get serializers(): Serializers {
    return this[STATE].settings.serializers;
  }

  setBindings(bindings: object): void {
    bind(this[STATE], bindings);
  }

  flush(done?: (error?: Error) => void): void {
    const owner = hubFor(this[STATE]).owner as Owner<CoreManager>;
    owner.manager
      .flush()
      .then((drained) => done?.(drained ? undefined : new Error("not all outputs have drained")));
  }

  /** For a logged object that holds a logger. */
  toJSON(): string {
    return `[Log ${this[STATE].from.log.name}]`;
  }
}

/** hapi-pino reads and sets a logger's serializers under a symbol. As a member of the class, it would keep that in every bundle. */
function shareSerializers(): void {
  const key = Symbol.for("pino.serializers");
  if (key in Adapter.prototype) return;
  Object.defineProperty(Adapter.prototype, key, {
    get(this: Adapter) {
      return this.serializers;
    },
    set(this: Adapter, serializers: Serializers) {
      this[STATE].settings = { ...this[STATE].settings, serializers };
    },
  });
}

/** A log in the shape of a pino logger, as Fastify's `loggerInstance` and pino-http's `logger` expect. */
export function asPino<Custom extends string = never>(
  log: Log,
  options?: PinoOptions<Custom>,
): WithLevels<Custom> {
  const given = checkOptions("asPino()", options, [
    "level",
    "serializers",
    "msgPrefix",
    "redact",
    "customLevels",
  ]);
  const root = checkLog("The first argument of asPino()", log);
  const settings = inherit(hubOf(root), NO_SETTINGS, given);
  const floor = given.level === undefined ? undefined : severityOf(hubOf(root), given.level);
  shareSerializers();
  const from = logFrom(root, floor ?? -Infinity);
  return new Adapter({ from, bound: undefined, floor, parent: undefined, settings }) as never;
}
