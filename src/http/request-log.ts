// What `logRequests` and `logFetch` share: a request's context, its errors, and its one closing entry.

import type { Fields, Level } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import type { RequestContext, RequestState } from "../contract/requests.js";
import { hubOf } from "../log/adapting.js";
import { parseArguments, toFields } from "../log/arguments.js";
import { sharedHub } from "../log/hub.js";
import { mergeFields } from "../values/fields.js";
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
  readonly route?: string | undefined;
  readonly bytes?: number | undefined;
  /** Who ended the request before its response was complete. */
  readonly cutBy?: "client" | "server" | undefined;
  /** Why the server cut it short or refused it: an error, or words that stand in if the request has none. */
  readonly reason?: unknown;
  /** What a body parser made of the request's body. */
  readonly body?: unknown;
}

interface Failure {
  readonly err: unknown;
  /** Whether it came when the answer had begun, so that the status says nothing of it. */
  readonly isAnswering: boolean;
}

type Run = <T>(fn: () => T) => T;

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
export function addRequestFields(fields: object): void {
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
const pathOf = (url: string): string => url.replace(/^\w+:\/\/[^/?#]*|[?#].*/gs, "") || "/";

export class RequestLog<Request> implements RequestState {
  readonly id: string;
  readonly mark: symbol | undefined;
  fields: Fields | undefined;
  ended = false;
  /** Runs a function as part of this request. */
  readonly run: Run;
  readonly #settings: RequestSettings<Request>;
  readonly #arrival: { method: string; path: string; userAgent: unknown; ip: string | undefined };
  readonly #began = performance.now();
  readonly #skipped: boolean;
  readonly #context: RequestContext;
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
    const contextFor = (hub: Hub): RequestContext => {
      const outer = hub.context.getStore();
      return outer
        ? { ...outer, fields: mergeFields([outer.fields, ids]), request: this }
        : { fields: ids, request: this };
    };
    this.#context = contextFor(sharedHub());
    this.run = this.#runnerOf(this.#context, contextFor);
    this.#arrival = { method, path: pathOf(url), userAgent: header("user-agent") ?? undefined, ip };
    this.#skipped = attempt(() => settings.skip?.(request)) ?? false;
  }

  /** The log may be an isolated manager's, which has a context of its own. */
  #runnerOf(context: RequestContext, contextFor: (hub: Hub) => RequestContext): Run {
    const [shared, hub] = [sharedHub(), hubOf(this.#settings.log)];
    if (hub === shared) return (fn) => shared.context.run(context, fn);
    const own = contextFor(hub);
    return (fn) => shared.context.run(context, () => hub.context.run(own, fn));
  }

  /** A way back into the context of the calling code, if that is this request's and may have more than `run` gives. */
  innerRun(): Run | undefined {
    const shared = sharedHub();
    const context = shared.context.getStore() as RequestContext | undefined;
    if (context?.request !== this) return undefined;
    if (context === this.#context && hubOf(this.#settings.log) === shared) return undefined;
    return this.#runnerOf(context, (hub) => hub.context.getStore() ?? context);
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
  end(ending: Ending): void {
    if (this.ended) return;
    const { cutBy, reason, body } = ending;
    const { fields } = this;
    if (fields?.err != null) this.fail(fields.err);
    if (typeof reason !== "string" && reason != null) this.fail(reason, cutBy === "server");
    if (typeof reason === "string" && !this.#failures) this.fail(reasonFor(reason));
    const failures = this.#failures ?? [];
    this.ended = true;
    this.#aborted = cutBy === "client";
    this.fields = this.#failures = undefined;

    const status = ending.status ?? (this.#aborted ? CLIENT_LEFT : SERVER_FAILED);
    const level = this.#levelFor(status, ending, failures[0]?.isAnswering ?? false);
    const errors = failures.map(({ err, isAnswering }) =>
      this.#shown(err, isAnswering || cutBy ? SERVER_FAILED : status, body),
    );
    if (!this.#skipped) this.#writeClosing(level, status, ending, fields, errors.shift());
    else if (status < SERVER_FAILED && level !== "error") return;
    for (const err of errors) this.#writeError(level, err);
  }

  #levelFor(status: number, { cutBy, reason }: Ending, isBroken: boolean): Level {
    const failed = status >= SERVER_FAILED || isBroken || cutBy === "server";
    if (cutBy === "client") return failed ? "error" : "warn";
    // The option sees the status alone, which here says too little.
    if (status < SERVER_FAILED && (failed || reason != null)) return failed ? "error" : "warn";
    return attempt(() => this.#settings.level?.(status)) ?? (failed ? "error" : "info");
  }

  /** What an entry has as `err`. If the option fails, the default takes its place. */
  #shown(err: unknown, status: number, body: unknown): unknown {
    const { error } = this.#settings;
    const chosen = error && attempt(() => ({ err: this.run(() => error(err, status)) }));
    if (chosen) return chosen.err ?? undefined;
    const mayHaveBody = !/^(GET|HEAD)$/.test(this.#arrival.method);
    const trimming = { keepsStack: status >= SERVER_FAILED, mayHaveBody, body };
    return attempt(() => trimError(err, trimming)) ?? (isObject(err) ? reasonFor(messageOf(err)) : err);
  }

  #writeClosing(level: Level, status: number, ending: Ending, added: Fields | undefined, err: unknown): void {
    const { method, path, userAgent, ip } = this.#arrival;
    const { route, bytes, cutBy } = ending;
    const http: Fields = route === undefined ? { method, path } : { method, path, route };
    http.status = status;
    http.duration = Math.round((performance.now() - this.#began) * 1000) / 1000;
    if (bytes !== undefined) http.bytes = bytes;
    if (userAgent !== undefined) http.userAgent = userAgent;
    if (ip !== undefined) http.ip = ip;
    if (cutBy) http[cutBy === "client" ? "aborted" : "incomplete"] = true;
    const fields: Fields = added ? mergeFields([added, { http }]) : { http };
    if (err !== undefined) fields.err = err;
    else if (added) delete fields.err;
    this.#write(level, `${method} ${path} ${status}`, fields);
  }

  /** It has no `http`, so that whoever counts requests counts this one once. */
  #writeError(level: Level, err: unknown): void {
    const { method, path } = this.#arrival;
    this.#write(level, `${method} ${path} failed`, err === undefined ? {} : { err });
  }

  #write(level: Level, msg: string, fields: Fields): void {
    attempt(() => this.run(() => this.#settings.log.at(level, msg, fields)));
  }
}
