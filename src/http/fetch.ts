// Request logging for handlers from `Request` to `Response`.
import { checkFunction } from "../checks/options.js";
import { mark, markOf } from "../contract/marks.js";
import { IDENTITY } from "../contract/requests.js";
import type { RequestLogOptions } from "./request-log.js";
import { CLIENT_LEFT, checkSettings, currentMark, RequestLog } from "./request-log.js";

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

type Chunk = ReadableStreamReadResult<Uint8Array>;

interface Watcher {
  run<T>(fn: () => T): T;
  end(bytes: number | undefined, aborted?: boolean): void;
  fail(error: unknown): void;
}

/** The first two reads if both have an answer before this turn of the event loop is over. */
async function atOnce(reads: Promise<Chunk>[]): Promise<Chunk[] | undefined> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined));
  });
  const chunks = await Promise.race([Promise.all(reads).catch(() => undefined), late]);
  clearTimeout(timer);
  return chunks;
}

/** The same content, with its end watched. A body that is all there stays so, as servers then send its length. */
async function watchBody(body: ReadableStream<Uint8Array>, watcher: Watcher): Promise<BodyInit | null> {
  const reader = body.getReader();
  // One after the other, as some runtimes allow only one read at a time.
  const start = reader.read();
  const reads = [start, start.then(() => reader.read())];
  const [first, second] = (await atOnce(reads)) ?? [];
  if (second?.done) {
    watcher.end(first?.value?.length ?? 0);
    return (first?.value as Uint8Array<ArrayBuffer> | undefined) ?? null;
  }
  let bytes = 0;
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      try {
        const { value, done } = await (reads.shift() ?? watcher.run(() => reader.read()));
        bytes += value?.length ?? 0;
        if (done) watcher.end(bytes);
        if (done) controller.close();
        else controller.enqueue(value);
      } catch (error) {
        watcher.fail(error);
        watcher.end(bytes);
        throw error;
      }
    },
    cancel(reason) {
      watcher.end(bytes, true);
      return watcher.run(() => reader.cancel(reason));
    },
  });
}

/**
 * Wraps a handler of Hono, Next.js, Bun, Deno or a Worker. Every entry made during a request gets its `request_id`,
 * and each request one closing entry, when its body has been sent.
 */
export function logFetch<Request extends FetchRequest, Rest extends unknown[], Result>(
  handler: (request: Request, ...rest: Rest) => Result,
  options?: RequestLogOptions<Request>,
): (request: Request, ...rest: Rest) => Promise<Awaited<Result>> {
  checkFunction("The first argument of logFetch()", handler);
  const settings = checkSettings("logFetch()", options);
  return async function (this: unknown, incoming, ...rest): Promise<Awaited<Result>> {
    // Tells a request that is being logged further out from one that a handler makes itself.
    const known = markOf<symbol>(incoming, IDENTITY);
    if (known && known === currentMark()) return await handler.call(this, incoming, ...rest);
    const { method, url, headers, signal } = incoming;
    const request = new RequestLog(settings, incoming, {
      method,
      url,
      mark: known ?? mark(incoming, IDENTITY, Symbol()),
      header: (name) => headers.get(name),
    });
    let status = CLIENT_LEFT;
    const end = (bytes: number | undefined, aborted = false): void => {
      signal?.removeEventListener("abort", leave);
      request.end({ status, bytes, aborted });
    };
    const leave = (): void => end(undefined, true);
    signal?.addEventListener("abort", leave);
    if (signal?.aborted) leave();

    const answer = async (): Promise<unknown> => {
      const response = (await handler.call(this, incoming, ...rest)) as Response | undefined;
      // An upgrade to a WebSocket is answered with nothing, or with a response that cannot be copied.
      status = response?.status ?? 101;
      if (!response || status < 200) {
        end(undefined);
        return response;
      }
      const watcher = { run: request.run, end, fail: (error: unknown) => request.fail(error, true) };
      const { body } = response;
      const isWatched = body && method !== "HEAD";
      const content = isWatched ? await watchBody(body, watcher) : body;
      if (!isWatched) end(undefined);
      // A new one, since the headers of a redirect or of a fetched response cannot be changed.
      const copy = new Response(content, response);
      copy.headers.set(settings.header, request.id);
      return copy;
    };
    try {
      return (await request.run(answer)) as Awaited<Result>;
    } catch (error) {
      status = 500;
      request.fail(error, false);
      end(undefined);
      throw error;
    }
  };
}
