// What clients and frameworks build around a request: options, plain responses and wrappers. An application's own
// record may have the same shape, so a summary of these drops only the keys that it knows, and keeps all others.

import type { Fields } from "../contract/entry.js";
import { freeKey, mapFields, mergeFields } from "./fields.js";
import { headersOf } from "./headers.js";
import { isHttpMethod, isMessage, startOfBody, statusOf, summariseMessage, targetOf } from "./http.js";
import { hasMethod, isObject } from "./kinds.js";
import { REDACTED } from "./limits.js";
import { hideUrlPasswords } from "./url-password.js";

/** The options that clients set by themselves, or that hold a body, credentials or connections. */
const AXIOS_KEYS =
  /^(method|url|baseURL|headers|data|body|params|auth|proxy|adapter|transitional|transformRe(quest|sponse)|timeout|xsrf(Cookie|Header)Name|max(Content|Body)Length|env|validateStatus|allowAbsoluteUrls|agent|https?Agent|cancelToken|signal|transport|(fetch|http2)Options)$/;
const GOT_KEYS =
  /^(method|url|prefixUrl|headers|body|json|form|searchParams|username|password|cookieJar|context|agent|https|h2session|cache|dnsCache|hooks|retry|pagination|throwHttpErrors|_(internals|init|merging|unixOptions))$/;
/** Where any request has its body and credentials. */
const WITHHELD = /^(data|body|rawBody|json|form|auth|password|passphrase|pfx)$/;

/** A message or a stream, and so no record of one. */
export const isLive = (value: object): boolean => isMessage(value) || hasMethod(value, "pipe");

/** A client's options for one request, with its body and agent. Settings tell them from a record of a request. */
export const isClientOptions = (value: Fields): boolean =>
  ("validateStatus" in value || "transformRequest" in value || "throwHttpErrors" in value) &&
  isObject(value.headers) &&
  isHttpMethod(value.method);

/** Some clients answer with a plain object that also holds the options of the request, body and all. */
export const isPlainResponse = (value: Fields): boolean =>
  isObject(value.config) &&
  typeof value.status === "number" &&
  isObject(value.headers) &&
  isHttpMethod((value.config as Fields).method);

/** What the application added to a client's options. */
function addedTo(options: Fields): Fields {
  const known = "throwHttpErrors" in options ? GOT_KEYS : AXIOS_KEYS;
  return mapFields(options, (key, value) => (known.test(key) ? undefined : value));
}

const withoutPassword = (url: unknown): unknown =>
  typeof url === "string" || url instanceof URL ? hideUrlPasswords(`${url}`) : url;

/** What may be a client's request or anyone's record. It keeps every key, with a marker for a body or a credential. */
const guarded = (record: Fields): Fields =>
  mapFields(record, (key, value) => {
    if (key === "headers" && isObject(value)) return headersOf(record);
    if (value && (WITHHELD.test(key) || (key === "key" && "cert" in record))) return REDACTED;
    return /url$/i.test(key) ? withoutPassword(value) : value;
  });

/** What is shown of the value under a key of a response or a client's error. Nothing if it is only the client's. */
function shownPart(key: string, value: unknown): unknown {
  if (key === "url") return withoutPassword(value);
  if (!isObject(value)) return value;
  if (key === "timings" && "phases" in value) return undefined;
  if (!/^(config|options|req|res|request|response)$/.test(key)) return value;
  // In a browser, the request is an XMLHttpRequest.
  if (isLive(value) || hasMethod(value, "setRequestHeader")) return key === "request" ? undefined : value;
  const part = value as Fields;
  if (isClientOptions(part)) {
    const added = addedTo(part);
    return Object.keys(added).length > 0 ? added : undefined;
  }
  const isOptions = !key.startsWith("re") && isHttpMethod(part.method);
  return isOptions || isObject(part.headers) ? guarded(part) : part;
}

/**
 * The keys of `owner` that are not only the client's, other than those `skipped`, after the `target` of its request.
 * Its own method and URL win, and the request's are then kept under `request`.
 */
export function withParts(owner: Fields, target: Fields, skipped: (key: string) => boolean): Fields {
  const parts = mapFields(owner, (key, value) => (skipped(key) ? undefined : shownPart(key, value)));
  const fields = mergeFields([target, parts]);
  const isLost = (key: string): boolean =>
    target[key] !== fields[key] &&
    ![parts.config, parts.options, parts.request].some((part) => isObject(part) && key in part);
  if (Object.keys(target).some(isLost)) fields[freeKey(fields, "request")] = target;
  return fields;
}

/** A response that is no message, and may be a record. `config` is left out if it is shown elsewhere. */
export function summariseResponse(response: Fields, target: Fields, config?: unknown): Fields {
  const bodyKey = response.body === undefined ? "data" : "body";
  const isClients = isObject(response.config) && isClientOptions(response.config as Fields);
  const skipped = (key: string): boolean =>
    key === "headers" ||
    key === bodyKey ||
    (key === "statusText" && isClients) ||
    (key === "config" && response.config === config);
  const { method, url, ...rest } = withParts(response, target, skipped);
  const body = response[bodyKey] === "" ? undefined : startOfBody(response[bodyKey]);
  return mapFields({ method, url, status: statusOf(response), headers: headersOf(response), body, ...rest });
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

/** A framework's wrapper reads its headers from the message. Only superagent's, a stream, and hapi's have their own. */
const isFrameworks = (wrapper: Fields): boolean =>
  !Object.hasOwn(wrapper, "headers") || isLive(wrapper) || "_core" in wrapper;

/**
 * The summary of a request or response, or nothing for any other object. What may be a record is left to say how
 * it looks, if it `showsItself`. May throw.
 */
export function summariseHttp(value: Fields, showsItself: boolean): Fields | undefined {
  if (isMessage(value as unknown)) return summariseMessage(value);
  if (isPlainResponse(value))
    return showsItself ? undefined : summariseResponse(value, targetOf(value.config as Fields));
  if (isClientOptions(value)) return { ...targetOf(value), headers: headersOf(value), ...addedTo(value) };
  const message = wrappedMessage(value);
  if (!message) return undefined;
  if (isFrameworks(value)) return summariseMessage(message);
  return showsItself ? undefined : guarded(value);
}
