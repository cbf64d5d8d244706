// pino's arguments and serializers.

import type { Fields } from "../../contract/entry.js";
import { messageAmong, toFields } from "../../log/arguments.js";
import { reviveError } from "../../values/error-text.js";
import { errorIn } from "../../values/errors.js";
import { freeKey, put, read } from "../../values/fields.js";
import { isObject } from "../../values/kinds.js";
import { threw } from "../../values/thrown.js";
import { printf } from "../printf.js";
import type { PinoSettings, Serializers } from "./settings.js";

/** Replaces the values of `fields` for which there is a serializer. */
export function serialize(fields: Fields, serializers: Serializers): Fields {
  for (const key in fields) {
    const serializer = serializers[key];
    if (serializer === undefined || !Object.hasOwn(serializers, key)) continue;
    const value = fields[key];
    if (value === undefined) continue;
    try {
      const shown = serializer(value as never);
      fields[key] = value instanceof Error || key === "err" ? reviveError(shown) : shown;
    } catch (error) {
      fields[key] = threw(error);
    }
  }
  return fields;
}

/** As in pino, a request or response in first place is a field, and not a set of fields. */
function fieldsFrom(first: object, serializers: Serializers): Fields {
  if (read(first, "constructor") !== Object) {
    const err = errorIn(first);
    if (err) return { err };
    if (read(first, "method") && isObject(read(first, "headers")) && isObject(read(first, "socket"))) {
      return { req: serializers.req ? first : { method: read(first, "method"), url: read(first, "url") } };
    }
    if (typeof read(first, "setHeader") === "function") {
      return { res: serializers.res ? first : { statusCode: read(first, "statusCode") } };
    }
  }
  return toFields(first) ?? { args: [first] };
}

/** pino's `(object?, message?, ...values)` as a message and fields. Values without a placeholder are kept. */
export function readCall(
  args: unknown[],
  { serializers, msgPrefix, hiding }: PinoSettings,
): [msg: unknown, fields: Fields] {
  const first = args[0];
  const at = isObject(first) || ((first === undefined || first === null) && args.length > 1) ? 1 : 0;
  const fields = isObject(first) ? fieldsFrom(first, serializers) : {};
  let msg = args[at];
  if (args.length > at + 1) {
    let rest = args.slice(at + 1);
    if (typeof msg === "string") {
      // Paths cannot be told in an object that has become text.
      if (hiding) rest = rest.map((value) => (isObject(value) ? hiding.hide(value as Fields) : value));
      [msg, rest] = printf(msg, rest);
    }
    if (rest.length > 0) put(fields, freeKey(fields, "args"), rest);
  }
  if (msg === undefined) msg = messageAmong(undefined, fields);
  else if (msgPrefix && msg !== null && typeof msg !== "function" && !isObject(msg))
    msg = msgPrefix + String(msg);
  serialize(fields, serializers);
  return [msg, hiding ? hiding.hide(fields) : fields];
}
