// What `logRequests` and `logFetch` share: a request's id and context, and its one closing entry.

import { checkFunction, checkOptions, expect } from "../checks/options.js";
import type { Fields, Level } from "../contract/entry.js";
import type { Context, Hub } from "../contract/hub.js";
import { checkLog, hubOf } from "../log/adapting.js";
import { parseArguments, toFields } from "../log/arguments.js";
import { sharedHub } from "../log/hub.js";
import { getLog } from "../log/index.js";
import type { Log } from "../log/types.js";
import { mergeFields } from "../values/fields.js";
import { attempt } from "../values/thrown.js";

/** The options of `logRequests` and `logFetch`. */
export interface RequestLogOptions<Request> {
  /** Where closing entries go. `getLog("http")` by default. */
  log?: Log | undefined;
  /** The header that brings and returns the request's id. `"x-request-id"` by default. */
  header?: string | undefined;
  /** Leaves out the closing entry of a request, such as a health check's. It still has its id. */
  skip?: ((request: Request) => boolean) | undefined;
  /** The level of the closing entry. By default `error` from status 500, and else `info`. */
  level?: ((status: number) => Level) | undefined;
}

/** What is known of a request when it comes. */
export interface Arrival {
  readonly method: string;
  readonly url: string;
  readonly ip?: string | undefined;
  /** Stands for the request in its context, which must not keep the request itself. */
  readonly mark?: symbol;
  header(name: string): unknown;
}

export interface Ending {
  readonly status: number;
  readonly route?: string | undefined;
  readonly bytes?: number | undefined;
  readonly aborted?: boolean;
}

/** nginx's status for a client that left before it had an answer. */
export const CLIENT_LEFT = 499;

const ID = /^[\w.:-]{1,128}$/;
/** Only a later version than 00 may have more after the flags. */
const TRACEPARENT =
  /^(?!ff|00-.{53})[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;

/** All that the context holds of a request, since timers and pooled connections can keep a context for long. */
interface RequestContext extends Context {
  readonly request?: { fields: Fields | undefined; ended: boolean; readonly mark: symbol | undefined };
}

/** The mark of the request that the calling code is part of. */
export const currentMark = (): symbol | undefined =>
  (sharedHub().context.getStore() as RequestContext | undefined)?.request?.mark;

/** Puts fields on the closing entry of the request that the calling code is part of. Outside a request it does nothing. */
export function addRequestFields(fields: object): void {
  const { request } = (sharedHub().context.getStore() ?? {}) as RequestContext;
  if (request && !request.ended)
    request.fields = mergeFields([request.fields, toFields(fields) ?? parseArguments(["", fields])[1]]);
}

export interface RequestSettings<Request> extends RequestLogOptions<Request> {
  readonly log: Log;
  readonly header: string;
}

export function checkSettings<Request>(
  owner: string,
  options: RequestLogOptions<Request> | undefined,
): RequestSettings<Request> {
  const {
    log = getLog("http"),
    header = "x-request-id",
    skip,
    level,
  } = checkOptions(owner, options, ["log", "header", "skip", "level"]);
  checkLog(`The log of ${owner}`, log);
  expect(
    typeof header === "string" && /^[\w-]+$/.test(header),
    `The header of ${owner}`,
    "a header's name",
    header,
  );
  if (skip !== undefined) checkFunction(`The skip of ${owner}`, skip);
  if (level !== undefined) checkFunction(`The level of ${owner}`, level);
  return { log, header: header.toLowerCase(), skip, level };
}

/** The path alone: no query, and of a whole URL no host or credentials. */
const pathOf = (url: string): string => url.replace(/^\w+:\/\/[^/?#]*|[?#].*/gs, "") || "/";

export class RequestLog<Request> {
  readonly id: string;
  /** Runs a function as part of this request. */
  readonly run: <T>(fn: () => T) => T;
  readonly #settings: RequestSettings<Request>;
  readonly #arrival: { method: string; path: string; userAgent: unknown; ip: string | undefined };
  readonly #began = performance.now();
  readonly #skipped: boolean;
  readonly #state: NonNullable<RequestContext["request"]>;
  #failure: { err: unknown } | undefined;
  #broken = false;

  constructor(
    settings: RequestSettings<Request>,
    request: Request,
    { method, url, ip, mark, header }: Arrival,
  ) {
    this.#state = { fields: undefined, ended: false, mark };
    const [given, parent] = [header(settings.header), header("traceparent")];
    this.id = typeof given === "string" && ID.test(given) ? given : crypto.randomUUID();
    const trace = typeof parent === "string" && TRACEPARENT.exec(parent)?.[1];
    const fields = trace ? { request_id: this.id, trace_id: trace } : { request_id: this.id };
    const enter = (hub: Hub) => {
      const outer = hub.context.getStore();
      const context: RequestContext = outer
        ? { ...outer, fields: mergeFields([outer.fields, fields]), request: this.#state }
        : { fields, request: this.#state };
      return <T>(fn: () => T): T => hub.context.run(context, fn);
    };
    // The log may be an isolated manager's, which has a context of its own.
    const [shared, hub] = [enter(sharedHub()), hubOf(settings.log)];
    const own = hub === sharedHub() ? undefined : enter(hub);
    this.run = own ? (fn) => shared(() => own(fn)) : shared;
    this.#settings = settings;
    this.#arrival = { method, path: pathOf(url), userAgent: header("user-agent") ?? undefined, ip };
    this.#skipped = attempt(() => settings.skip?.(request)) ?? false;
  }

  get ended(): boolean {
    return this.#state.ended;
  }

  /** Notes what a handler threw, and whether the answer had begun. The first error counts, unless a later one breaks the answer. */
  fail(err: unknown, isAnswering: boolean): void {
    if (this.#failure && (this.#broken || !isAnswering || this.#failure.err === err)) return;
    this.#failure = { err };
    this.#broken = isAnswering;
  }

  /** Writes the closing entry, unless that has been done. */
  end({ status, route, bytes, aborted }: Ending): void {
    const state = this.#state;
    if (state.ended) return;
    const { fields } = state;
    [state.ended, state.fields] = [true, undefined];
    if (this.#skipped) return;
    const { method, path, userAgent, ip } = this.#arrival;
    const http: Fields = route === undefined ? { method, path } : { method, path, route };
    http.status = status;
    http.duration = Math.round((performance.now() - this.#began) * 1000) / 1000;
    if (bytes !== undefined) http.bytes = bytes;
    if (userAgent !== undefined) http.userAgent = userAgent;
    if (ip !== undefined) http.ip = ip;
    if (aborted) http.aborted = true;
    const all = fields || this.#failure ? mergeFields([fields, { http }, this.#failure]) : { http };
    this.run(() =>
      this.#settings.log.at(this.#levelFor(status, aborted), `${method} ${path} ${status}`, all),
    );
  }

  #levelFor(status: number, aborted = false): Level {
    // A handler that fails after it has begun to answer leaves a status that says nothing of that.
    const failed = status >= 500 || this.#broken;
    if (aborted || (failed && status < 500)) return failed ? "error" : "warn";
    return attempt(() => this.#settings.level?.(status)) ?? (failed ? "error" : "info");
  }
}
