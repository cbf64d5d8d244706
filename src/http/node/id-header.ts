// Returns a request's id in a header, without changing the other headers.
//
// Node sends what `writeHead` is given as it is, but only while no header has been set. After that it sets them one
// by one, which drops or reorders repeated names and refuses a list of pairs. So when the id is the only header that
// has been set, it joins the given ones, and Node's store of headers is set aside for the call.

import { isObject } from "../../values/kinds.js";
import { attempt } from "../../values/thrown.js";
import type { Method, Outgoing } from "./messages.js";

type WithStore = Outgoing & Record<symbol, unknown>;

let storeKey: symbol | undefined;

/** The store, if this is Node's HTTP/1 response. It is `null` until a header is set. */
function storeOf(res: Outgoing): unknown {
  storeKey ??= Object.getOwnPropertySymbols(res).find(({ description }) => description === "kOutHeaders");
  return storeKey && (res as WithStore)[storeKey];
}

/** Headers in any of the three forms of `writeHead`, with one more unless they have it. */
function withHeader(headers: object, name: string, value: unknown): object {
  const isIt = (key: unknown): boolean => String(key).toLowerCase() === name;
  if (!Array.isArray(headers))
    return Object.keys(headers).some(isIt) ? headers : { [name]: value, ...headers };
  if (Array.isArray(headers[0]))
    return headers.some(([key]) => isIt(key)) ? headers : [[name, value], ...headers];
  return headers.some((key, index) => index % 2 === 0 && isIt(key)) ? headers : [name, value, ...headers];
}

/** The arguments of `writeHead` with the id among their headers, or nothing if they can stay as they are. */
function joined(res: Outgoing, name: string, args: unknown[]): unknown[] | undefined {
  const at = args[2] == null ? 1 : 2;
  const headers = args[at];
  if (!isObject(headers) || res.getHeaderNames?.().some((other) => other !== name)) return undefined;
  const id = res.getHeader?.(name);
  return id === undefined
    ? args
    : args.map((arg, index) => (index === at ? withHeader(headers, name, id) : arg));
}

/** Calls `writeHead` on a response whose first header was the id. */
export function writeHeadWithId(res: Outgoing, name: string, writeHead: Method, given: unknown[]): unknown {
  const args = attempt(() => joined(res, name, given));
  if (!args || !storeKey) return writeHead.apply(res, given);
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
