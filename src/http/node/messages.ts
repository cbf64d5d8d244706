// Node's request and response, and whatever stands in for them.

import { FAIL } from "../../contract/requests.js";

export type Method = (this: unknown, ...args: unknown[]) => unknown;

interface Emitter {
  emit(event: string | symbol, ...args: unknown[]): boolean;
}

/** The part of Node's request that `logRequests` uses. */
export interface NodeRequest extends Emitter {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly socket: { readonly remoteAddress?: string | undefined; readonly destroyed: boolean };
}

/** The part of Node's response that `logRequests` uses. */
export interface NodeResponse extends Emitter {
  readonly statusCode: number;
  readonly headersSent: boolean;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string): unknown;
}

export interface Socket {
  readonly remoteAddress?: string;
  readonly server?: unknown;
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  readonly writable?: boolean;
  readonly readableEnded?: boolean;
  readonly errored?: unknown;
  readonly bytesWritten?: number;
  once?(event: "close", listener: () => void): unknown;
  listenerCount?(event: string): number;
}

export interface Session {
  readonly destroyed?: boolean;
  prependListener(event: "timeout", listener: () => void): unknown;
}

export interface Http2Stream {
  readonly aborted?: boolean;
  readonly closed?: boolean;
  readonly rstCode?: number;
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly sentHeaders?: Readonly<Record<string, unknown>>;
  readonly session?: Session;
}

export interface Emitting {
  emit?: Method;
  listenerCount?(event: unknown): number;
}

/** A request as it may really be: a stand-in can lack anything. */
export interface Incoming extends Emitting {
  on?: Method;
  addListener?: Method;
  [FAIL]?: (error: unknown) => void;
  readonly method?: string;
  readonly url?: string;
  readonly originalUrl?: string;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly ip?: string;
  readonly body?: unknown;
  readonly socket?: Socket | null;
  /** Whether Node has handed the connection to a listener for `upgrade` or `connect`. */
  readonly upgrade?: boolean;
  readonly errored?: unknown;
}

/** The same for a response. */
export interface Outgoing extends Emitting {
  write?: Method;
  end?: Method;
  writeHead?: Method;
  readonly statusCode?: number;
  readonly headersSent?: boolean;
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly closed?: boolean;
  readonly errored?: unknown;
  /** `null` while the response waits for its turn on a connection. */
  readonly socket?: Socket | null;
  readonly stream?: Http2Stream;
  /** Whether the head of an HTTP/1 response has been written. `headersSent` only says that it is fixed. */
  readonly _headerSent?: boolean;
  getHeader?(name: string): unknown;
  getHeaderNames?(): string[];
  setHeader?(name: string, value: string): unknown;
}

/** Why a response is not complete. */
export interface Breach {
  readonly cutBy: "client" | "server";
  readonly error?: unknown;
  readonly timedOut?: boolean;
}

/** What the protocol knows of one response. */
export interface Transport {
  /** The status that has gone out, if any has. */
  sentStatus(): number | undefined;
  /** Whether nothing has cut the response short so far. */
  isIntact(): boolean;
  breach(): Breach;
  /** Lets go of the request. */
  release?(): void;
}

/** Whether an error is of the kind that a connection has when its other end is gone. */
export const isDisconnect = (error: unknown): boolean =>
  /^(ECONN|EPIPE|ETIMEDOUT|EHOST|ENET|ERR_SSL_|ERR_HTTP2_(SESSION_)?ERROR)/.test(
    String((error as { code?: unknown } | undefined)?.code),
  );

export const isMethod = (value: unknown): value is Method => typeof value === "function";

/**
 * Puts what `wrap` makes of a method in its place, on this one object, if it has one. The methods that every request
 * has wrapped are assigned by name instead, which takes a fraction of the time.
 */
export function wrapMethod(target: object, name: string, wrap: (method: Method) => Method): void {
  const method: unknown = (target as Record<string, unknown>)[name];
  if (isMethod(method)) Reflect.set(target, name, wrap(method));
}
