// What `logRequests` and `logFetch` share: a request's context, its errors, and its one closing entry.

import type { Fields, GivenFields, Level } from "../contract/entry.js";
import type { Context, Hub } from "../contract/hub.js";
import type { RequestContext, RequestState } from "../contract/requests.js";
import { parseArguments, toFields } from "../log/arguments.js";
import { sharedHub } from "../log/hub.js";
import { mapFields, mergeFields } from "../values/fields.js";
import { isObject } from "../values/kinds.js";
import { attempt, messageOf } from "../values/thrown.js";
import { echoesAbort, reasonFor, trimError } from "./errors.js";
import { idsOf } from "./ids.js";
import type { RequestSettings } from "./settings.js";

/** What is known of a request when it comes. */
export interface Arrival {
  readonly method: string;
  readonly url: string;
  readonly ip?: string | undefined;
  /** Stands for the request in its context, which must not keep the request itself. */
  readonly mark?: symbol | undefined;
  header(name: string): unknown;
}

/** What is known of it when it is over. */
export interface Ending {
  /** The status that was sent, if one was. */
  readonly status: number | undefined;
  readonly bytes?: number | undefined;
  /** Who ended the request before its response was complete. */
  readonly cutBy?: "client" | "server" | undefined;
  /** Why the server cut it short or refused it: an error, or words that stand in if the request has none. */
  readonly reason?: unknown;
}

/** What a framework has noted on a request by its end. */
export interface Notes {
  readonly route?: string | undefined;
  /** What a body parser made of the request's body. */
  readonly body?: unknown;
}

interface Failure {
  readonly err: unknown;
  /** Whether it came when the answer had begun, so that the status says nothing of it. */
  readonly isAnswering: boolean;
}

export type Run = <T>(fn: () => T) => T;

/** nginx's status for a client that left before it had an answer. */
const CLIENT_LEFT = 499;
const SERVER_FAILED = 500;

const requestIn = (hub: Hub): RequestState | undefined =>
  (hub.context.getStore() as RequestContext | undefined)?.request;

/** The mark of the request that the calling code is part of. */
export const currentMark = (): symbol | undefined => requestIn(sharedHub())?.mark;

/**
 * Puts fields on the closing entry of the request that the calling code is part of. An `err` that comes too late
 * for it gets an entry of its own. Outside a request it does nothing.
 */
export function addRequestFields(fields: GivenFields): void {
  const request = requestIn(sharedHub());
  if (!request) return;
  const all = mergeFields([request.fields, toFields(fields) ?? parseArguments(["", fields])[1]]);
  if (!request.ended) request.fields = all;
  else if (all.err != null) request.fail?.(all.err);
}

/** Whether a response goes without a body, whatever its handler gives. */
export const hasNoBody = (method: string | undefined, status: number): boolean =>
  method === "HEAD" || status === 204 || status === 304;

/** The path alone: no query, and of a whole URL no host or credentials. */
function pathOf(url: string): string {
  const path = url.startsWith("/") ? url : url.replace(/^\w+:\/\/[^/?#]*/, "");
  const end = path.search(/[?#]/);
  return (end < 0 ? path : path.slice(0, end)) || "/";
}

function contextIn(hub: Hub, ids: Fields, request: RequestState): RequestContext {
  const outer = hub.context.getStore();
  return outer ? { ...outer, fields: mergeFields([outer.fields, ids]), request } : { fields: ids, request };
}

const skips = <Request>({ skip }: RequestSettings<Request>, request: Request): boolean =>
  skip !== undefined && Boolean(attempt(() => skip(request)));

export class RequestLog<Request> implements RequestState {
  readonly id: string;
  readonly mark: symbol | undefined;
  fields: Fields | undefined;
  addedInside: Fields | undefined;
  ended = false;
  readonly #settings: RequestSettings<Request>;
  readonly #method: string;
  readonly #path: string;
  readonly #userAgent: unknown;
  readonly #ip: string | undefined;
  readonly #began = performance.now();
  readonly #skipped: boolean;
  readonly #shared = sharedHub();
  /** One object from the start to the closing entry, which so has whatever fields the context has by then. */
  readonly #context: RequestContext;
  /** The same for the log's manager, if that is an isolated one, which has contexts of its own. */
  readonly #isolated: Context | undefined;
  /** The errors that wait for the end. The first is the closing entry's. */
  #failures: Failure[] | undefined;
  /** An error passes many handlers, and is logged once. Weak, as an error may hold its request. */
  #seen: { readonly objects: WeakSet<object>; readonly others: Set<unknown> } | undefined;
  #aborted = false;

  constructor(
    settings: RequestSettings<Request>,
    request: Request,
    { method, url, ip, mark, header }: Arrival,
  ) {
    const ids = idsOf(header, settings.header);
    this.id = ids.request_id;
    this.mark = mark;
    this.#settings = settings;
    this.#method = method;
    this.#path = pathOf(url);
    this.#userAgent = header("user-agent") ?? undefined;
    this.#ip = ip;
    this.#context = contextIn(this.#shared, ids, this);
    this.#isolated = settings.hub === this.#shared ? undefined : contextIn(settings.hub, ids, this);
    this.#skipped = skips(settings, request);
  }

  /** Runs a function as part of this request. */
  run<T>(fn: () => T): T {
    return this.#runIn(this.#context, this.#isolated, fn);
  }

  #runIn<T>(context: Context, isolated: Context | undefined, fn: () => T): T {
    const store = this.#shared.context;
    return store.run(context, isolated ? () => this.#settings.hub.context.run(isolated, fn) : fn);
  }

  /** A way back into the context of the calling code, if that is this request's and has more than `run` gives. */
  innerRun(): Run | undefined {
    const context = this.#shared.context.getStore() as RequestContext | undefined;
    if (context?.request !== this) return undefined;
    const isolated = this.#isolated && this.#settings.hub.context.getStore();
    if (context === this.#context && isolated === this.#isolated) return undefined;
    return (fn) => this.#runIn(context, isolated, fn);
  }

  /** A context that answers the request has lasted to its end, so what was added to it goes on the closing entry. */
  noteAnswering(): void {
    const added = this.addedInside;
    if (!added) return;
    const present = this.#settings.hub.context.getStore()?.fields;
    const lasting = mapFields(added, (key, value) => (Object.is(present?.[key], value) ? value : undefined));
    this.fields = mergeFields([lasting, this.fields]);
  }

  /** Takes an error, and whether the answer had begun. After the end it is written at once. Never throws. */
  fail(err: unknown, isAnswering = false, body?: unknown): void {
    if (!this.#isNew(err)) return;
    if (this.ended) {
      const level = this.#aborted && echoesAbort(err) ? "warn" : "error";
      this.#writeError(level, this.#shown(err, SERVER_FAILED, body));
      return;
    }
    this.#failures ??= [];
    // What broke the answer matters more than what was answered.
    if (isAnswering && !this.#failures[0]?.isAnswering) this.#failures.unshift({ err, isAnswering });
    else this.#failures.push({ err, isAnswering });
  }

  #isNew(err: unknown): boolean {
    this.#seen ??= { objects: new WeakSet(), others: new Set() };
    const seen = (isObject(err) ? this.#seen.objects : this.#seen.others) as Set<unknown>;
    return !seen.has(err) && Boolean(seen.add(err));
  }

  /** Writes the closing entry and any further errors, unless that has been done. Never throws. */
  end(ending: Ending, notes?: Notes): void {
    if (this.ended) return;
    const { cutBy, reason } = ending;
    const { fields } = this;
    if (fields?.err != null) this.fail(fields.err);
    if (typeof reason !== "string" && reason != null) this.fail(reason, cutBy === "server");
    if (typeof reason === "string" && !this.#failures) this.fail(reasonFor(reason));
    const failures = this.#failures;
    this.ended = true;
    this.#aborted = cutBy === "client";
    this.fields = this.addedInside = this.#failures = undefined;

    const status = ending.status ?? (this.#aborted ? CLIENT_LEFT : SERVER_FAILED);
    const level = this.#levelFor(status, ending, failures?.[0]?.isAnswering ?? false);
    // Of a request that is skipped, only the errors that the application has dealt with are left out.
    if (this.#skipped && status < SERVER_FAILED && level !== "error" && !cutBy) return;
    const errors = failures && this.#allShown(failures, cutBy ? SERVER_FAILED : status, notes?.body);
    if (!this.#skipped) {
      const http = this.#httpFields(status, ending, notes?.route);
      this.#writeClosing(level, status, fields ? mergeFields([fields, { http }]) : { http }, errors?.shift());
    }
    if (errors) for (const err of errors) this.#writeError(level, err);
  }

  #levelFor(status: number, { cutBy, reason }: Ending, isBroken: boolean): Level {
    const failed = status >= SERVER_FAILED || isBroken || cutBy === "server";
    if (cutBy === "client") return failed ? "error" : "warn";
    // The option sees the status alone, which here says too little.
    if (status < SERVER_FAILED && (failed || reason != null)) return failed ? "error" : "warn";
    const { level } = this.#settings;
    return (level && attempt(() => level(status))) ?? (failed ? "error" : "info");
  }

  #allShown(failures: readonly Failure[], status: number, body: unknown): unknown[] {
    return failures.map(({ err, isAnswering }) =>
      this.#shown(err, isAnswering ? SERVER_FAILED : status, body),
    );
  }

  /** What an entry has as `err`. If the option fails, the default takes its place. */
  #shown(err: unknown, status: number, body: unknown): unknown {
    const { error } = this.#settings;
    const chosen = error && attempt(() => ({ err: this.run(() => error(err, status)) }));
    if (chosen) return chosen.err ?? undefined;
    const mayHaveBody = !/^(GET|HEAD)$/.test(this.#method);
    const trimming = { keepsStack: status >= SERVER_FAILED, mayHaveBody, body };
    return attempt(() => trimError(err, trimming)) ?? (isObject(err) ? reasonFor(messageOf(err)) : err);
  }

  #httpFields(status: number, { bytes, cutBy }: Ending, route: string | undefined): Fields {
    const method = this.#method;
    const path = this.#path;
    const duration = Math.round((performance.now() - this.#began) * 1000) / 1000;
    const http: Fields =
      route === undefined ? { method, path, status, duration } : { method, path, route, status, duration };
    if (bytes !== undefined) http.bytes = bytes;
    if (this.#userAgent !== undefined) http.userAgent = this.#userAgent;
    if (this.#ip !== undefined) http.ip = this.#ip;
    if (cutBy) http[cutBy === "client" ? "aborted" : "incomplete"] = true;
    return http;
  }

  #writeClosing(level: Level, status: number, fields: Fields, err: unknown): void {
    if (err !== undefined) fields.err = err;
    else if ("err" in fields) delete fields.err;
    this.#write(level, `${this.#method} ${this.#path} ${status}`, fields);
  }

  /** It has no `http`, so that whoever counts requests counts this one once. */
  #writeError(level: Level, err: unknown): void {
    this.#write(level, `${this.#method} ${this.#path} failed`, err === undefined ? {} : { err });
  }

  #write(level: Level, msg: string, fields: Fields): void {
    try {
      this.run(() => this.#settings.log.at(level, msg, fields));
    } catch {
      // The log is the application's to choose, and may be a stand-in too.
    }
  }
}
