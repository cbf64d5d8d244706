// Real requests and responses as short summaries. They are known by their shape, so no package is needed, and
// only properties are read: never a stream, and never a request's body.

import type { Fields } from "../contract/entry.js";
import { abridge, excerpt } from "./excerpt.js";
import { headersOf } from "./headers.js";
import { hasMethod, isObject } from "./kinds.js";

const [MAX_URL, MAX_BODY] = [512, 400];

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

/** The start of a body that has been read. */
export const startOfBody = (body: unknown): unknown => abridge(body, MAX_BODY);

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

export function summariseMessage(message: Fields): Fields {
  if ("sentHeaders" in message) {
    const headers = Object(message.sentHeaders);
    const status = headers[":status"];
    const target = targetOf({ method: headers[":method"], url: headers[":path"] });
    return { ...target, ...(status && { status }), headers: headersOf({ headers }) };
  }
  if (typeof message.method === "string") return { ...targetOf(message), headers: headersOf(message) };
  return { ...targetOf(isMessage(message.req) ? message.req : message), ...answerOf(message) };
}
