import type { Fields } from "../contract/entry.js";
import { abridge, excerpt } from "./excerpt.js";
import { hasMethod, isObject, isRecord } from "./kinds.js";
import { cut, REDACTED, TRUNCATED } from "./limits.js";
import { isSecretHeader } from "./secret-names.js";

const [MAX_HEADER, MAX_HEADERS] = [200, 900];

/** Headers come as an object, as pairs, or as a flat list of name, value, name, value. */
function pairsOf(headers: object): Iterable<unknown[]> {
  if (Array.isArray(headers) && !Array.isArray(headers[0]))
    return headers.flatMap((name, index) => (index % 2 ? [] : [[name, headers[index + 1] ?? ""]]));
  return Symbol.iterator in headers ? (headers as Iterable<unknown[]>) : Object.entries(headers);
}

/** The headers of a message or of a record of one, without credentials. The values of a repeated name are joined. */
export function headersOf(message: Fields): unknown {
  const source = hasMethod(message, "getHeaders") ? (message.getHeaders as () => unknown)() : message.headers;
  const headers: Fields = Object.create(null);
  for (const [written, value] of isObject(source) ? pairsOf(source) : []) {
    const name = written === TRUNCATED ? written : cut(String(written).toLowerCase(), MAX_HEADER);
    // HTTP/2's pseudo-headers only repeat the summary's other parts.
    if (value === undefined || name.startsWith(":")) continue;
    if (isSecretHeader(name) && !/^(true|false)$/.test(String(value))) headers[name] = REDACTED;
    else if (isRecord(value) || name === TRUNCATED) headers[name] = value;
    else headers[name] = excerpt(name in headers ? `${headers[name]}, ${value}` : String(value), MAX_HEADER);
  }
  return abridge(headers, MAX_HEADERS);
}
