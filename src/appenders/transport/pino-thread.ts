// What `pino.transport()` gives: a stream into a worker thread, through shared memory.

import { idleTimer, isExiting } from "../../process/exit.js";
import { type Emitter, type Link, type LinkEvents, nextEvent } from "./link.js";
import { Receipts } from "./receipts.js";

export interface ThreadStream extends Emitter {
  write(text: string): boolean;
  flush(done: (error?: unknown) => void): void;
  flushSync(): void;
  end(): void;
  readonly writable: boolean;
  readonly destroyed: boolean;
  readonly writableErrored?: unknown;
  readonly worker: { unref(): void };
}

/**
 * The stream's private state. Its public methods neither tell how far the worker has read, nor end the worker
 * without blocking this thread for up to ten seconds. They stand in if a version has no such state.
 */
interface Insides {
  readonly state: Int32Array;
  /** What has not been copied to the shared memory yet. Earlier versions have it as one string. */
  readonly buf: { readonly length: number };
  readonly bufLen?: number;
  ending: boolean;
  ended: boolean;
}

/** Places in `state`, and the value of `WRITTEN` that asks the worker to end. */
const CHANGES = 2;
const WRITTEN = 4;
const READ = 8;
const END = -1;

/** pino keeps the process alive until the worker has started, which one that waits for its server may never do. */
const START_MS = 10_000;

function insidesOf(stream: ThreadStream): Insides | undefined {
  return Object.getOwnPropertySymbols(stream)
    .map((key) => Reflect.get(stream, key) as Insides | undefined)
    .find((value) => value?.state instanceof Int32Array && value.buf !== undefined);
}

function unreadBytes({ state, buf, bufLen = buf.length }: Insides): number {
  const [written, read] = [Atomics.load(state, WRITTEN), Atomics.load(state, READ)];
  // A failed worker leaves negative numbers.
  return written < 0 || read < 0 ? Infinity : bufLen + written - read;
}

function askToEnd(insides: Insides): void {
  const { state } = insides;
  insides.ending = insides.ended = true;
  Atomics.store(state, WRITTEN, END);
  // An odd count would say that a change is under way.
  Atomics.add(state, CHANGES, 2);
  for (const place of [WRITTEN, CHANGES]) Atomics.notify(state, place);
}

export function linkToThread(stream: ThreadStream, events: LinkEvents): Link {
  const insides = insidesOf(stream);
  const backlog = (): number => (insides ? unreadBytes(insides) : 0);
  const receipts = new Receipts(backlog);
  const whyEnded = (): unknown => stream.writableErrored ?? new Error("the transport has ended");
  let isClosing = false;

  // pino calls these two as the process ends. They must neither throw there, nor wait for a worker that is gone or stuck.
  const stopWaiting = (): void => {
    stream.flushSync = stream.end = () => {};
  };
  const flushSync = stream.flushSync.bind(stream);
  stream.flushSync = () => {
    try {
      flushSync();
    } catch (error) {
      stopWaiting();
      events.lose(error);
    }
  };

  stream.on("drain", events.resume);
  stream.on("error", events.lose);
  stream.on("close", () => isClosing || stream.writableErrored || events.lose(whyEnded()));
  idleTimer(() => stream.worker.unref(), START_MS);

  return {
    send(text, done) {
      if (!stream.writable) throw whyEnded();
      const hasRoom = stream.write(text);
      receipts.add(text, done);
      return hasRoom || isExiting();
    },
    backlog,
    flush: () =>
      stream.writable &&
      new Promise((resolve) => {
        stream.flush((error) => resolve(!error));
        // Whoever waits for the flush keeps the process alive, and only until the deadline.
        stream.worker.unref();
      }),
    flushSync: () => stream.flushSync(),
    close() {
      if (stream.destroyed) return !stream.writableErrored;
      isClosing = true;
      stream.worker.unref();
      if (insides) {
        stopWaiting();
        askToEnd(insides);
      } else {
        stream.end();
      }
      return nextEvent(stream, "close");
    },
  };
}
