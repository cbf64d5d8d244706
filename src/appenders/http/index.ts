// Batches over HTTP. No message from here shows a header, or more of the URL than its origin.

import { checkBoolean, checkOptions, expect, fail } from "../../checks/options.js";
import type { OutputObject } from "../../contract/parts.js";
import type { Format } from "../../formats/options.js";
import { isRecord } from "../../values/kinds.js";
import { attempt, messageOf } from "../../values/thrown.js";
import { type BatchOptions, batchOutput, type Setback } from "../batcher.js";
import { inTime } from "../in-time.js";
import { Quoting } from "../losses.js";
import { type BatchBody, ndjson, otlp } from "./bodies.js";
import { credentialsOf, reasonIn } from "./reason.js";
import { blamesEntries, mayHaveKeptSome } from "./refusals.js";

/** The options of `toHttp`. */
export interface HttpOptions extends BatchOptions {
  /** A user and password in it become an `Authorization` header. */
  url: string | { readonly href: string };
  /** `"ndjson"`, the default, is a line for each entry. `"otlp"` is OTLP/HTTP in JSON. */
  body?: "ndjson" | "otlp" | undefined;
  /** For `ndjson`. `"json"` by default. */
  format?: Format | undefined;
  /** For `otlp`: the attributes of the resource, such as `"service.name"`. They win over OpenTelemetry's variables. */
  resource?: Readonly<Record<string, unknown>> | undefined;
  headers?: Readonly<Record<string, string>> | undefined;
  gzip?: boolean | undefined;
}

const TIMEOUT_MS = 10_000;
const MAX_ANSWER_BYTES = 64 * 1024;

interface Target {
  readonly url: URL;
  readonly headers: Headers;
  readonly gzip: boolean;
}

function checkTarget(
  { url: given, headers: own = {}, gzip = false }: Partial<HttpOptions>,
  type: string,
): Target {
  const url = attempt(() => new URL(typeof given === "string" ? given : (given as URL).href));
  if (!url || !/^https?:$/.test(url.protocol))
    fail("The url of toHttp() must be a whole URL that starts with http:// or https://.");
  if (!isRecord(own)) fail("The headers of toHttp() must be an object of names and values.");
  const headers = new Headers({ "content-type": type });
  if (checkBoolean("The gzip of toHttp()", gzip)) headers.set("content-encoding", "gzip");
  if (url.username || url.password) {
    const credentials = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
    headers.set("authorization", `Basic ${btoa(credentials)}`);
    url.username = url.password = "";
  }
  for (const [index, [name, value]] of Object.entries(own).entries()) {
    const isSet = typeof value === "string" && attempt(() => headers.set(name, value) ?? true);
    if (!isSet)
      fail(`Header number ${index + 1} of toHttp() needs a valid name, and one line of text as its value.`);
  }
  return { url, headers, gzip };
}

const compress = (text: string): Promise<ArrayBuffer> =>
  new Response(new Blob([text]).stream().pipeThrough(new globalThis.CompressionStream("gzip"))).arrayBuffer();

/** Reading it lets the connection be used again. */
async function startOfAnswer({ body }: Response): Promise<string> {
  const [reader, decoder] = [body?.getReader(), new TextDecoder()];
  let text = "";
  while (reader && text.length < MAX_ANSWER_BYTES) {
    const { value, done } = await reader.read();
    if (done) return text;
    text += decoder.decode(value, { stream: true });
  }
  await reader?.cancel();
  return text;
}

/** In seconds, or as a date. */
function retryAfterMs({ headers }: Response): number | undefined {
  const value = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || undefined;
}

async function post(
  { url, headers, gzip }: Target,
  text: string,
  given: AbortSignal,
): Promise<[Response, string]> {
  const body = gzip ? await compress(text) : text;
  let response: Response | undefined;
  try {
    return await inTime(TIMEOUT_MS, given, async (signal): Promise<[Response, string]> => {
      response = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal });
      return [response, await startOfAnswer(response)];
    });
  } catch (error) {
    // The status has told all that matters, and a retry would double the entries.
    if (response) return [response, ""];
    const cause = (error as Error).cause as AggregateError | undefined;
    throw new Error(`${url.origin}: ${messageOf(cause?.errors?.[0] ?? cause ?? error)}`);
  }
}

function httpOutput<T>(options: Partial<HttpOptions>, body: BatchBody<T>): OutputObject {
  const target = checkTarget(options, body.type);
  const credentials = credentialsOf(target.url, target.headers);

  const setbackOf = (response: Response, answer: string, count: number): Setback | undefined => {
    const { ok, status } = response;
    const saying = (what: string): Error =>
      new Quoting(`${target.url.origin} ${what}`, reasonIn(answer, credentials));
    if (ok) {
      const rejected = body.rejected?.(answer) ?? 0;
      return rejected > 0
        ? { kind: "refused", count: rejected, error: saying("rejected entries") }
        : undefined;
    }
    const answered = `answered ${status}${status < 400 ? ", and redirects are not followed" : ""}`;
    if (blamesEntries(status, answer)) {
      return count > 1 && mayHaveKeptSome(answer)
        ? { kind: "refused", count, error: saying(`${answered}, and may have kept the valid entries`) }
        : { kind: "bad-entries", error: saying(answered) };
    }
    const error = saying(answered);
    if (body.isRetried(status)) return { kind: "retry", error, afterMs: retryAfterMs(response) };
    return status === 413 ? { kind: "too-large", error } : { kind: "refused", error, count };
  };

  return batchOutput("toHttp()", options, {
    maxBytes: body.maxBytes,
    traits: body.traits,
    problem: body.problem,
    prepare: body.prepare,
    deliver: async (items: T[], signal) =>
      setbackOf(...(await post(target, body.join(items), signal)), items.length),
  });
}

/** An output that posts entries in batches, and retries what may still succeed. */
export function toHttp(options: HttpOptions): OutputObject {
  if (!isRecord(options)) fail("toHttp() takes an object, as in toHttp({ url }).");
  const given = checkOptions("toHttp()", options as HttpOptions, [
    "url",
    "body",
    "format",
    "resource",
    "headers",
    "gzip",
    "entries",
    "ms",
  ]);
  const { body = "ndjson", format, resource } = given;
  expect(body === "ndjson" || body === "otlp", "The body of toHttp()", '"ndjson" or "otlp"', body);
  if (body === "ndjson") {
    if (resource !== undefined) fail('The resource of toHttp() needs body: "otlp".');
    return httpOutput(given, ndjson(format ?? "json"));
  }
  if (format !== undefined) fail('The format of toHttp() is for body: "ndjson". OTLP has its own.');
  expect(
    resource === undefined || isRecord(resource),
    "The resource of toHttp()",
    "an object of attributes",
    resource,
  );
  return httpOutput(given, otlp(resource ?? {}));
}
