// The shape of a pino logger, for frameworks such as Fastify that expect one.

import { checkLevel, checkOptions, expect, fail } from "../checks/options.js";
import type { Fields } from "../contract/entry.js";
import { messageAmong, toFields } from "../log/arguments.js";
import { LEVELS } from "../log/levels.js";
import type { SitedLog } from "../log/log.js";
import type { Log } from "../log/types.js";
import { reviveError } from "../values/error-text.js";
import { errorIn } from "../values/errors.js";
import { freeKey, put, read } from "../values/fields.js";
import { isError, isObject } from "../values/kinds.js";
import { threw } from "../values/thrown.js";
import { printf } from "./printf.js";

type Serializers = Readonly<Record<string, (value: never) => unknown>>;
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

function serialize(fields: Fields, serializers: Serializers): Fields {
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined || !Object.hasOwn(serializers, key)) continue;
    try {
      const shown = serializers[key]?.(value as never);
      put(fields, key, isError(value) ? reviveError(shown) : shown);
    } catch (error) {
      put(fields, key, threw(error));
    }
  }
  return fields;
}

/** As in pino, a request or response in first place is a field, and not a set of fields with all its internals. */
function fieldsFrom(first: object, serializers: Serializers): Fields {
  const err = errorIn(first);
  if (err) return { err };
  if (read(first, "method") && isObject(read(first, "headers")) && isObject(read(first, "socket"))) {
    return { req: serializers.req ? first : { method: read(first, "method"), url: read(first, "url") } };
  }
  if (typeof read(first, "setHeader") === "function") {
    return { res: serializers.res ? first : { statusCode: read(first, "statusCode") } };
  }
  return toFields(first) ?? { args: [first] };
}

/** pino's `(object?, message?, ...values)` as a message and fields. Values without a placeholder are kept. */
function readCall(args: unknown[], serializers: Serializers): [msg: unknown, fields: Fields] {
  const [first] = args;
  const hasObject = isObject(first) || ((first === undefined || first === null) && args.length > 1);
  const [template, ...values] = hasObject ? args.slice(1) : args;
  const fields = isObject(first) ? fieldsFrom(first, serializers) : {};
  const [text, rest] = typeof template === "string" ? printf(template, values) : [template, values];
  if (rest.length > 0) put(fields, freeKey(fields, "args"), rest);
  return [text === undefined ? messageAmong(undefined, fields) : text, fields];
}

function createLogger(log: SitedLog, bound: Fields, options: PinoOptions, from: number): PinoLogger {
  const { serializers = {}, msgPrefix } = options;
  let floor = from;
  const isLevelEnabled = (level: string): boolean =>
    (LEVELS.get(level) ?? Number.NaN) >= floor && log.isEnabled(level);
  const method = (level: string): PinoMethod => {
    const write: PinoMethod = (...args) => {
      if (!isLevelEnabled(level)) return;
      const [msg, fields] = readCall(args, serializers);
      log.$at(
        write,
        level,
        msgPrefix && typeof msg === "string" ? msgPrefix + msg : msg,
        serialize(fields, serializers),
      );
    };
    return write;
  };
  return {
    get level() {
      return PINO_LEVELS.find(isLevelEnabled) ?? "silent";
    },
    set level(level) {
      floor = floorOf(level);
    },
    serializers,
    msgPrefix,
    trace: method("trace"),
    debug: method("debug"),
    info: method("info"),
    warn: method("warn"),
    error: method("error"),
    fatal: method("fatal"),
    silent() {},
    isLevelEnabled,
    bindings: () => ({ ...bound }),
    child(bindings, own = {}) {
      // Frameworks pass further options that do no harm when ignored. This one would leak secrets.
      if ((own as Fields).redact)
        fail("asPino() has no redact option. Connect a redact({ keys }) modifier instead.");
      const merged = own.serializers ? { ...serializers, ...own.serializers } : serializers;
      const added = serialize(toFields(bindings) ?? {}, merged);
      const inherited = {
        serializers: merged,
        msgPrefix: own.msgPrefix ? (msgPrefix ?? "") + own.msgPrefix : msgPrefix,
      };
      return createLogger(
        log.with(added) as SitedLog,
        { ...bound, ...added },
        inherited,
        own.level ? floorOf(own.level) : floor,
      );
    },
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
  const { level, serializers, msgPrefix } = checkOptions("asPino()", options, [
    "level",
    "serializers",
    "msgPrefix",
  ]);
  return createLogger(
    log as SitedLog,
    {},
    { serializers, msgPrefix },
    level === undefined ? -Infinity : floorOf(level),
  );
}
