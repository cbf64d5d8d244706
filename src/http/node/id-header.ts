// Returns a request's id in a header, without changing the other headers.
//
// Node sends what `writeHead` is given as it is, but only while no header has been set. After that it sets them one
// by one, which drops or reorders repeated names and refuses a list of pairs. So when the id is the only header that
// has been set, it joins the given ones, and Node's store of headers is set aside for the call.

import { isObject } from "../../values/kinds.js";
import { attempt } from "../../values/thrown.js";
import type { Method, Outgoing } from "./messages.js";
import { wrapMethod } from "./messages.js";

type WithStore = Outgoing & Record<symbol, unknown>;

let storeKey: symbol | undefined;

/** The key of the store, if this is Node's HTTP/1 response. */
function storeOf(res: Outgoing): symbol | undefined {
  storeKey ??= Object.getOwnPropertySymbols(res).find(({ description }) => description === "kOutHeaders");
  return storeKey && storeKey in res ? storeKey : undefined;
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

const keepingForm = (res: WithStore, name: string, store: symbol) => (writeHead: Method) =>
  function (this: unknown, ...given: unknown[]) {
    const args = given.length > 1 && attempt(() => joined(res, name, given));
    if (!args) return writeHead.apply(this, given);
    const headers = res[store];
    res[store] = null;
    try {
      return writeHead.apply(this, args);
    } finally {
      res[store] ??= headers;
    }
  };

export function setIdHeader(res: Outgoing, name: string, id: string): void {
  if (res.headersSent) return;
  const store = res.stream ? undefined : storeOf(res);
  if (store && (res as WithStore)[store] === null)
    wrapMethod(res, "writeHead", keepingForm(res as WithStore, name, store));
  res.setHeader?.(name, id);
}
