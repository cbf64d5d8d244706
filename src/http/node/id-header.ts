// Returns a request's id in a header, without changing the other headers.
//
// Node sends what `writeHead` is given as it is, but only while no header has been set. After that it sets them one
// by one, which drops or reorders repeated names and refuses a list of pairs. So when the id is the only header that
// has been set, it joins the given ones, and Node's store of headers is set aside for the call.

import type { Fields } from "../../contract/entry.js";
import { isObject } from "../../values/kinds.js";
import type { Method, Outgoing } from "./messages.js";

type WithStore = Outgoing & Record<symbol, unknown>;

let storeKey: symbol | undefined;

/** The store, if this is Node's HTTP/1 response. It is `null` until a header is set. */
function storeOf(res: Outgoing): unknown {
  storeKey ??= Object.getOwnPropertySymbols(res).find(({ description }) => description === "kOutHeaders");
  return storeKey && (res as WithStore)[storeKey];
}

const isName = (key: unknown, name: string): boolean =>
  typeof key === "string" && key.length === name.length && key.toLowerCase() === name;

/** Headers in any of the three forms of `writeHead`, with one more unless they have it. */
function withHeader(headers: object, name: string, value: unknown): object {
  if (Array.isArray(headers)) {
    if (Array.isArray(headers[0]))
      return headers.some(([key]) => isName(key, name)) ? headers : [[name, value], ...headers];
    const hasIt = headers.some((key, index) => index % 2 === 0 && isName(key, name));
    return hasIt ? headers : [name, value, ...headers];
  }
  // Several times as fast as a literal with a spread.
  const all: Fields = {};
  all[name] = value;
  for (const key of Object.keys(headers)) {
    if (isName(key, name)) return headers;
    all[key] = (headers as Fields)[key];
  }
  return all;
}

/** Puts the id among the headers in the arguments of `writeHead`, if it has them and no other is set. Says whether. */
function joinId(res: Outgoing, name: string, args: unknown[]): boolean {
  try {
    const at = args[2] == null ? 1 : 2;
    const headers = args[at];
    if (!isObject(headers)) return false;
    const id = res.getHeader?.(name);
    if (res.getHeaderNames?.().length !== (id === undefined ? 0 : 1)) return false;
    if (id !== undefined) args[at] = withHeader(headers, name, id);
    return true;
  } catch {
    return false;
  }
}

/** Calls `writeHead` on a response whose first header was the id. */
export function writeHeadWithId(res: Outgoing, name: string, writeHead: Method, args: unknown[]): unknown {
  if (!storeKey || !joinId(res, name, args)) return writeHead.apply(res, args);
  const headers = (res as WithStore)[storeKey];
  (res as WithStore)[storeKey] = null;
  try {
    return writeHead.apply(res, args);
  } finally {
    (res as WithStore)[storeKey] ??= headers;
  }
}

/** Says whether the id is the first header of one of Node's HTTP/1 responses. Never throws. */
export function setIdHeader(res: Outgoing, name: string, id: string): boolean {
  try {
    if (res.headersSent) return false;
    const isFirst = !res.stream && storeOf(res) === null;
    res.setHeader?.(name, id);
    return isFirst;
  } catch {
    return false;
  }
}
