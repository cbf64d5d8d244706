// Requests and responses as short summaries. They are known by their shape, so no package is needed, and
// only properties are read: never a stream, and never a request's body.

import type { Fields } from "../contract/entry.js";
import { excerpt } from "./excerpt.js";
import { put, read } from "./fields.js";
import { classOf, hasMethod, isObject } from "./kinds.js";
import { cut, REDACTED, TRUNCATED } from "./limits.js";

const MAX_URL = 512;
const [MAX_HEADER, MAX_HEADERS] = [200, 900];
const MAX_BODY = 400;

const CREDENTIAL =
  /(?<![a-z])auth(?![a-z])|authorization|authentication|cookie|token|secret|passw|credential|session|signature|jwt|assertion|key$/;

export const isHttpMethod = (value: unknown): value is string =>
  typeof value === "string" && /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|CONNECT|TRACE|QUERY)$/i.test(value);

const isFetchMessage = (value: Fields): boolean => hasMethod(value, "arrayBuffer") && isObject(value.headers);

/** Incoming and outgoing messages of `http` and `http2`, and the streams of `http2`. */
const isNodeMessage = (value: Fields): boolean =>
  hasMethod(value, "pipe") &&
  ("httpVersion" in value || hasMethod(value, "getHeaders") || "sentHeaders" in value);

export const isMessage = (value: unknown): value is Fields =>
  isObject(value) && (isFetchMessage(value as Fields) || isNodeMessage(value as Fields));

export function statusOf({ statusCode, status }: Fields): number | undefined {
  return [statusCode, status].find((code) => typeof code === "number");
}

function headersOf(message: Fields): Fields {
  const source = hasMethod(message, "getHeaders") ? (message.getHeaders as () => unknown)() : message.headers;
  const headers: Fields = {};
  if (!isObject(source)) return headers;
  let room = MAX_HEADERS;
  const pairs = Symbol.iterator in source ? (source as Iterable<[string, unknown]>) : Object.entries(source);
  for (const [written, value] of pairs) {
    const name = cut(written.toLowerCase(), MAX_HEADER);
    // HTTP/2's pseudo-headers only repeat the summary's other parts.
    if (value === undefined || name.startsWith(":")) continue;
    const text = CREDENTIAL.test(name) ? REDACTED : excerpt(String(value), MAX_HEADER);
    const size = name.length + text.length + 6;
    if (size > room || written === TRUNCATED) {
      headers[TRUNCATED] = true;
    } else {
      room -= size;
      put(headers, name, text);
    }
  }
  return headers;
}

/** The method and URL of a request, or of the options that a client made it from. */
export function targetOf(request: Fields): { method?: string; url?: string } {
  const { method, originalUrl, url, path, protocol, host, baseURL } = request;
  // Routers rewrite `url`, and keep what was asked for in `originalUrl`.
  let address = String(originalUrl ?? url ?? path ?? "");
  if (url === undefined && protocol && host) {
    const hostWithPort =
      hasMethod(request, "getHeader") && (request.getHeader as (name: string) => unknown)("host");
    address = `${protocol}//${hostWithPort || host}${address}`;
  } else if (typeof baseURL === "string" && !address.includes("://")) {
    address = `${baseURL.replace(/\/$/, "")}/${address.replace(/^\//, "")}`;
  }
  return {
    ...(typeof method === "string" && { method: method.toUpperCase() }),
    ...(address && { url: excerpt(address, MAX_URL) }),
  };
}

/** The start of a body that has been read. One that was parsed keeps its keys, where `redact` looks for them. */
export function startOfBody(body: unknown): unknown {
  let room = MAX_BODY;
  const startOf = (value: unknown): unknown => {
    room -= 4;
    if (typeof value === "string") {
      const text = excerpt(value, Math.max(room, 16));
      room -= text.length;
      return text;
    }
    if (!isObject(value)) return value;
    const isList = Array.isArray(value);
    if (!isList && (value.constructor ?? Object) !== Object) return `[${classOf(value)}]`;
    const pairs: [string, unknown][] = [];
    for (const key of isList ? value.keys() : Object.keys(value)) {
      const name = String(key);
      room -= name.length;
      if (room < 0) {
        pairs.push([TRUNCATED, isList ? TRUNCATED : true]);
        break;
      }
      pairs.push([name, startOf(read(value, key))]);
    }
    return isList ? pairs.map(([, item]) => item) : Object.fromEntries(pairs);
  };
  return startOf(body);
}

/** A response's status and headers. Clients keep a body that they have read under one of three names. */
export function answerOf(response: Fields): Fields {
  const answer: Fields = { status: statusOf(response), headers: headersOf(response) };
  if (isFetchMessage(response) || hasMethod(response, "getHeaders")) return answer;
  const body = [response.data, response.text, response.body].find(
    (value) => typeof value === "string" || (isObject(value) && !hasMethod(value, "pipe")),
  );
  if (body) answer.body = startOfBody(body);
  return answer;
}

function summariseMessage(message: Fields): Fields {
  if ("sentHeaders" in message) {
    const headers = Object(message.sentHeaders);
    const status = headers[":status"];
    const target = targetOf({ method: headers[":method"], url: headers[":path"] });
    return { ...target, ...(status && { status }), headers: headersOf({ headers }) };
  }
  if (typeof message.method === "string") return { ...targetOf(message), headers: headersOf(message) };
  return { ...targetOf(isMessage(message.req) ? message.req : message), ...answerOf(message) };
}

/** The message inside a framework's own request or reply, which shows its headers and its method or status. */
function wrappedMessage(wrapper: Fields): Fields | undefined {
  if (!("headers" in wrapper || "header" in wrapper)) return undefined;
  const { raw, req, res, method } = wrapper;
  const inside = [raw, req, res, Object(raw).req, Object(raw).res].filter(isMessage);
  return typeof method === "string"
    ? inside.find((message) => typeof message.method === "string")
    : inside.find((message) => !message.method && statusOf(message) !== undefined);
}

/** Some clients answer with a plain object that also holds the options of the request, body and all. */
export const isPlainResponse = (value: Fields): boolean =>
  isObject(value.config) &&
  typeof value.status === "number" &&
  isObject(value.headers) &&
  isHttpMethod((value.config as Fields).method);

/** A client's options for one request, with its body and agent. Settings tell them from a record of a request. */
export const isClientOptions = (value: Fields): boolean =>
  ("validateStatus" in value || "transformRequest" in value || "throwHttpErrors" in value) &&
  isObject(value.headers) &&
  isHttpMethod(value.method);

/** The summary of a request or response, or nothing for any other object. May throw. */
export function summariseHttp(value: Fields): Fields | undefined {
  if (isMessage(value as unknown)) return summariseMessage(value);
  if (isPlainResponse(value)) return { ...targetOf(value.config as Fields), ...answerOf(value) };
  if (isClientOptions(value)) return { ...targetOf(value), headers: headersOf(value) };
  const message = wrappedMessage(value);
  return message && summariseMessage(message);
}
