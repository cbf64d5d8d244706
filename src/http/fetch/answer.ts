// Follows a fetch handler's answer to its end, and tells the request's log how that came.

import { attempt } from "../../values/thrown.js";
import { noteClosed, noteOpen, type OpenRequest, PROCESS_ENDED } from "../open-requests.js";
import { hasNoBody, type RequestLog } from "../request-log.js";
import type { Runtime, Survey } from "./runtimes.js";
import { type StreamWatcher, watchStream } from "./streams.js";
import { isResponse, statusOfThrown } from "./thrown.js";

/** The part of a fetch `Request` that `logFetch` uses. */
export interface FetchRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: { get(name: string): string | null };
  readonly signal?: {
    readonly aborted: boolean;
    addEventListener(event: "abort", listener: () => void): void;
    removeEventListener(event: "abort", listener: () => void): void;
  };
}

/** Whoever is told what a handler has done. None of these throws. */
export interface Follower {
  /** Gives what the server gets in the place of `result`. */
  returned(result: unknown): unknown;
  threw(error: unknown): void;
}

const lengthOf = ({ headers }: Response): number | undefined => {
  const length = headers.get("content-length");
  return length && /^\d+$/.test(length) ? Number(length) : undefined;
};

export class Answer<Request extends FetchRequest> implements Follower, OpenRequest, StreamWatcher {
  older: OpenRequest | undefined;
  newer: OpenRequest | undefined;
  readonly #request: RequestLog<Request>;
  readonly #runtime: Runtime;
  readonly #idHeader: string;
  /** Read at the start, since an upgrade closes the request. */
  readonly #asked: { method: string; isUpgrade: boolean; hasRange: boolean };
  readonly #signal: FetchRequest["signal"];
  readonly #leave = (): void => this.end(undefined, "client");
  #status: number | undefined;

  constructor(incoming: Request, request: RequestLog<Request>, runtime: Runtime, idHeader: string) {
    this.#request = request;
    this.#runtime = runtime;
    this.#idHeader = idHeader;
    const header = (name: string): string => attempt(() => incoming.headers.get(name)) ?? "";
    const isUpgrade = /websocket/i.test(header("upgrade"));
    this.#asked = { method: incoming.method, isUpgrade, hasRange: header("range") !== "" };
    this.#signal = runtime.hasSignal ? attempt(() => incoming.signal) : undefined;
    if (runtime.exits) noteOpen(this);
    attempt(() =>
      this.#signal?.aborted ? this.#leave() : this.#signal?.addEventListener("abort", this.#leave),
    );
  }

  async returned(result: unknown): Promise<unknown> {
    try {
      if (isResponse(result)) return await this.#pass(result);
      // Bun's upgrade is answered with nothing.
      const { status } = Object(result);
      const otherwise = this.#asked.isUpgrade ? 101 : this.#runtime.statusOfNothing;
      this.#status = typeof status === "number" ? status : otherwise;
    } catch {
      // Such as for a body that has been used. The server is left to judge that.
    }
    this.end(undefined);
    return result;
  }

  async #pass(response: Response): Promise<Response> {
    const { method, isUpgrade, hasRange } = this.#asked;
    const { status } = response;
    // `Response.error()` has the status 0.
    this.#status = status || undefined;
    // A response with such a status cannot be copied.
    if (status < 200 || status > 599) {
      this.end(undefined);
      return response;
    }
    const isEmpty = hasNoBody(method, status);
    const survey = await this.#runtime.survey(response, { isEmpty, hasRange });
    if (isUpgrade && this.#runtime.upgradesByCall && status === 200 && survey.bytes === 0) this.#status = 101;
    const answer = survey.isFragile ? response : this.#withId(response, survey);
    if (!survey.source) this.end(isEmpty ? 0 : (survey.bytes ?? (hasRange ? undefined : lengthOf(answer))));
    return answer;
  }

  #withId(response: Response, { source, content, bytes }: Survey): Response {
    const body = source ? watchStream(source, lengthOf(response), this) : content;
    const setId = (target: Response): Response => {
      target.headers.set(this.#idHeader, this.#request.id);
      return target;
    };
    if (body !== undefined) return setId(new Response(body, response));
    // One without a body may serve many requests. The headers of a redirect or a fetched one cannot be changed.
    const marked = attempt(() => setId(bytes === 0 ? response.clone() : response));
    return marked ?? setId(new Response(response.body, response));
  }

  threw(error: unknown): void {
    this.#status = attempt(() => statusOfThrown(error));
    if (this.#status === undefined) this.#request.fail(error);
    this.end(undefined);
  }

  run<T>(fn: () => T): T {
    return this.#request.run(fn);
  }

  fail(error: unknown): void {
    this.#request.fail(error, true);
  }

  end(bytes: number | undefined, cutBy?: "client" | "server", reason?: string): void {
    noteClosed(this);
    attempt(() => this.#signal?.removeEventListener("abort", this.#leave));
    this.#request.end({ status: this.#status, bytes, cutBy, reason });
  }

  exit(): void {
    this.end(undefined, "server", PROCESS_ENDED);
  }
}
