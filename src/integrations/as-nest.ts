// NestJS's `LoggerService`.

import type { Fields } from "../contract/entry.js";
import { memoize } from "../formats/memo.js";
import { checkLog } from "../log/adapting.js";
import { messageAmong, runLazy, toFields } from "../log/arguments.js";
import { SEVERITY } from "../log/levels.js";
import type { SitedLog } from "../log/log.js";
import type { Log } from "../log/types.js";
import { reviveError } from "../values/error-text.js";
import { errorIn } from "../values/errors.js";
import { freeKey, put, read } from "../values/fields.js";
import { isObject } from "../values/kinds.js";
import { attempt, messageOf } from "../values/thrown.js";
import { isWanted, type LogFrom, logFrom } from "./own-level.js";

type NestMethod = (message: unknown, ...more: unknown[]) => void;

/** What `asNest` gives: NestJS's `LoggerService`. */
export interface NestLogger {
  /** Writes at `trace`. */
  verbose: NestMethod;
  debug: NestMethod;
  /** Writes at `info`. */
  log: NestMethod;
  warn: NestMethod;
  error: NestMethod;
  fatal: NestMethod;
  /** NestJS calls this for `app.useLogger(["error", "warn"])`. The lowest of them becomes this logger's level. */
  setLogLevels(levels: readonly string[]): void;
}

const LEVELS = {
  verbose: "trace",
  debug: "debug",
  log: "info",
  warn: "warn",
  error: "error",
  fatal: "fatal",
} as const;

const FIRST_FRAME = /\n[ \t]+at \S/;
const isStack = (value: unknown): value is string => typeof value === "string" && FIRST_FRAME.test(value);

/** NestJS takes any last string for the context. One that reads as data must stay where modifiers can see it. */
const isContext = (value: unknown): value is string =>
  typeof value === "string" && value.length <= 128 && !/[\p{Cc}="{]|:\/\/|: /u.test(value);

function errorWith(stack: string): object {
  const head = stack.slice(0, stack.search(FIRST_FRAME));
  const [, name = "Error", message = head] = /^([\w$]+)(?: \[\w+\])?(?:: (.*))?$/s.exec(head) ?? [];
  return reviveError({ name, message: message === name ? "" : message, stack }) as object;
}

/** As in NestJS, a class stands for its name, and another function gives the message. */
function evaluate(message: unknown): unknown {
  if (typeof message !== "function") return message;
  return /^class\b/.test(Function.prototype.toString.call(message)) ? message.name : runLazy([message])[0];
}

/** Sorts the values of a call into a message, an error and fields. The others are kept as `args`. */
function readCall([first, ...more]: unknown[]): [msg: string, fields: Fields] {
  const values = [evaluate(first), ...more];
  const fields: Fields = {};
  const rest: unknown[] = [];
  let msg: string | undefined;
  let error = values.map(errorIn).find(Boolean);
  for (const [index, value] of values.entries()) {
    if (value === undefined || (error && (errorIn(value) === error || value === read(error, "stack"))))
      continue;
    const own = errorIn(value) ? undefined : toFields(value);
    if (own) {
      if (index === 0 && typeof own.message === "string") {
        msg = own.message;
        delete own.message;
      }
      for (const [key, item] of Object.entries(own)) put(fields, freeKey(fields, key), item);
    } else if (!error && isStack(value)) {
      error = errorWith(value);
    } else if (index === 0 && !isObject(value)) {
      msg = messageOf(value);
    } else {
      rest.push(value);
    }
  }
  if (error) fields[freeKey(fields, "err")] = error;
  if (rest.length > 0) fields[freeKey(fields, "args")] = rest;
  return [messageAmong(msg, fields, error), fields];
}

/**
 * A log as NestJS's `LoggerService`, for the option `logger` of `NestFactory.create`. A context is a child log, so
 * `new Logger("Orders")` follows the rules for `<name>.Orders`. Objects are fields, and a stack becomes `err`.
 */
export function asNest(log: Log): NestLogger {
  const root = checkLog("The argument of asNest()", log);
  /** The log of each context. That of "" is the root. */
  const logsFrom = (floor: number): ((context: string) => LogFrom) =>
    memoize((context) => logFrom((attempt(() => root.child(context)) ?? root) as SitedLog, floor));
  let logFor = logsFrom(-Infinity);

  const method = (name: keyof typeof LEVELS): NestMethod => {
    const level = LEVELS[name];
    const write: NestMethod = (...args) => {
      const from = logFor(args.length > 1 && isContext(args.at(-1)) ? (args.pop() as string) : "");
      if (isWanted(from, level, SEVERITY[level])) from.log.$at(write, level, ...readCall(args));
    };
    return write;
  };
  return {
    verbose: method("verbose"),
    debug: method("debug"),
    log: method("log"),
    warn: method("warn"),
    error: method("error"),
    fatal: method("fatal"),
    setLogLevels(names) {
      const listed = Object.entries(LEVELS).find(([name]) => names.includes(name));
      logFor = logsFrom(listed ? SEVERITY[listed[1]] : Infinity);
    },
  };
}
