// The shape of a pino logger, for frameworks such as Fastify that expect one.

import { checkLevel, checkOptions, expect, fail } from "../../checks/options.js";
import type { Fields } from "../../contract/entry.js";
import { toFields } from "../../log/arguments.js";
import { DEBUG, ERROR, FATAL, INFO, LEVELS, TRACE, WARN } from "../../log/levels.js";
import type { SitedLog } from "../../log/log.js";
import type { Log } from "../../log/types.js";
import { mergeFields } from "../../values/fields.js";
import type { Serializers } from "./call.js";
import { readCall, serialize } from "./call.js";

type PinoMethod = (first?: unknown, ...args: unknown[]) => void;

export interface PinoOptions {
  /** Entries below this level are dropped before the rules see them. `"silent"` drops all. */
  level?: string | undefined;
  /** By key, functions that replace a field's value. */
  serializers?: Serializers | undefined;
  msgPrefix?: string | undefined;
}

/** What `asPino` gives: a log with the methods of pino's logger. */
export interface PinoLogger {
  /** The lowest level that gets through. Setting it can hold entries back, but not override the rules. */
  level: string;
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
  child(bindings: object, options?: PinoOptions): PinoLogger;
}

const PINO_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];

const floorOf = (level: string): number => (level === "silent" ? Infinity : checkLevel(LEVELS, level));

/** The lowest severity that a logger lets through. Not a private field, which a Proxy around it could not read. */
const FLOOR = Symbol("floor");

const silent = (): void => {};

/** What a child takes over from its parent. */
interface Settings {
  readonly serializers: Serializers;
  readonly msgPrefix: string | undefined;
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
  declare [FLOOR]: number;

  constructor(log: SitedLog, bound: Fields | undefined, settings: Settings, floor: number) {
    const { serializers, msgPrefix } = settings;
    const method = (level: string, severity: number): PinoMethod => {
      const write: PinoMethod = (...args) => {
        if (severity < this[FLOOR] || !log.isEnabled(level)) return;
        const [msg, fields] = readCall(args, serializers);
        log.$at(write, level, msgPrefix && typeof msg === "string" ? msgPrefix + msg : msg, fields);
      };
      return write;
    };
    this[FLOOR] = floor;
    this.serializers = serializers;
    this.msgPrefix = msgPrefix;
    this.trace = method("trace", TRACE);
    this.debug = method("debug", DEBUG);
    this.info = method("info", INFO);
    this.warn = method("warn", WARN);
    this.error = method("error", ERROR);
    this.fatal = method("fatal", FATAL);
    this.silent = silent;
    this.isLevelEnabled = (level) => (LEVELS.get(level) ?? Number.NaN) >= this[FLOOR] && log.isEnabled(level);
    this.bindings = () => ({ ...bound });
    this.child = (bindings, options) => {
      const own = options ? inherit(settings, options) : settings;
      const added = serialize(toFields(bindings) ?? {}, own.serializers);
      const all = bound ? mergeFields([bound, added]) : added;
      return new Adapter(
        log.with(added) as SitedLog,
        all,
        own,
        options?.level ? floorOf(options.level) : this[FLOOR],
      );
    };
  }

  get level(): string {
    return PINO_LEVELS.find(this.isLevelEnabled) ?? "silent";
  }

  set level(level: string) {
    this[FLOOR] = floorOf(level);
  }
}

function inherit(settings: Settings, options: PinoOptions): Settings {
  // Frameworks pass further options that do no harm when ignored. This one would leak secrets.
  if ((options as Fields).redact)
    fail("asPino() has no redact option. Connect a redact({ keys }) modifier instead.");
  if (!options.serializers && !options.msgPrefix) return settings;
  return {
    serializers: mergeFields([settings.serializers, options.serializers]) as Serializers,
    msgPrefix: options.msgPrefix ? (settings.msgPrefix ?? "") + options.msgPrefix : settings.msgPrefix,
  };
}

/** A log in the shape of a pino logger, as Fastify's `loggerInstance` expects. */
export function asPino(log: Log, options?: PinoOptions): PinoLogger {
  expect(
    typeof (log as SitedLog | undefined)?.$at === "function",
    "The first argument of asPino()",
    "a log from getLog()",
    log,
  );
  const {
    level,
    serializers = {},
    msgPrefix,
  } = checkOptions("asPino()", options, ["level", "serializers", "msgPrefix"]);
  return new Adapter(
    log as SitedLog,
    undefined,
    { serializers, msgPrefix },
    level === undefined ? -Infinity : floorOf(level),
  );
}
