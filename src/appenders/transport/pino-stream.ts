// What a pino transport's own function gives, to run in this thread: a Node stream, or one of pino's destinations.

import { isExiting } from "../../process/exit.js";
import { attempt, codeOf } from "../../values/thrown.js";
import { PINO_METADATA } from "./kinds.js";
import { type Emitter, type Link, type LinkEvents, nextEvent } from "./link.js";
import { Receipts } from "./receipts.js";

export interface NodeStream extends Emitter {
  write(text: string, done: (error?: unknown) => void): boolean;
  end(): void;
  readonly writable: boolean;
  readonly destroyed: boolean;
  readonly errored?: unknown;
  readonly writableLength: number;
  readonly readableLength?: number;
  readonly readableObjectMode?: boolean;
  readonly _writableState: { readonly autoDestroy?: boolean; readonly emitClose?: boolean };
}

/** As from `pino.destination()`, `pino.multistream()` or pino-roll. Only `write` is sure to be there. */
export interface Destination extends Partial<Emitter> {
  write(text: string): unknown;
  flush?(done: (error?: unknown) => void): unknown;
  flushSync?(): void;
  end?(): void;
  readonly destroyed?: boolean;
  /** How many bytes it holds, and whether it is busy with them or waits for more. */
  readonly _len?: number;
  readonly _writing?: boolean;
  readonly [PINO_METADATA]?: boolean;
}

/** A destination keeps what it failed to write, and tries again with each line. From so many bytes it gets no more. */
const MAX_HELD = 16_000_000;

export function linkToStream(stream: NodeStream, events: LinkEvents): Link {
  let longestLine = 0;
  // A transport that parses lines calls back for one that it has only parsed, and holds as an object.
  const parses = stream.readableObjectMode === true;
  const parsedBytes = (): number => (parses ? (stream.readableLength ?? 0) * longestLine : 0);
  const receipts = new Receipts(parsedBytes);
  const whyEnded = (): unknown => stream.errored ?? new Error("the transport has ended");
  let isClosing = false;

  stream.on("drain", events.resume);
  stream.on("error", events.lose);
  stream.on("close", () => isClosing || stream.errored || events.lose(whyEnded()));

  return {
    send(text, done) {
      if (!stream.writable) throw whyEnded();
      longestLine = Math.max(longestLine, text.length);
      return stream.write(text, (error) => (error || !parses ? done(error) : receipts.add(text, done)));
    },
    // If parsed lines wait, so may others further on.
    backlog: () => (parsedBytes() > 0 ? Infinity : stream.writableLength),
    flush: () => true,
    close() {
      if (stream.destroyed) return !stream.errored;
      if ([process.stdout, process.stderr].includes(stream as never)) return true;
      isClosing = true;
      // A transport sends its last batch as it closes, which comes after "finish".
      const { autoDestroy, emitClose } = stream._writableState;
      const closed = nextEvent(stream, autoDestroy && emitClose ? "close" : "finish");
      stream.end();
      return closed;
    },
  };
}

/** What pino sets on a destination that asks for it. `multistream` chooses its streams by this. */
function describeLine(destination: Destination, text: string): void {
  const line = JSON.parse(text) as { level: number; time: number; msg: string };
  Object.assign(destination, {
    lastLevel: line.level,
    lastTime: String(line.time),
    lastMsg: line.msg,
    lastObj: line,
  });
}

function flushOnce(destination: Destination): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (!destination.flush?.length) resolve(destination.flush?.(() => {}));
    // It also syncs its file, which a pipe refuses.
    else destination.flush((error) => (error && codeOf(error) !== "EINVAL" ? reject(error) : resolve(true)));
  });
}

export function linkToDestination(destination: Destination, events: LinkEvents): Link {
  const isFile = destination._len !== undefined;
  const held = (): number => destination._len ?? 0;
  // What it holds back to fill a batch has been taken.
  const receipts = new Receipts(() => (destination._writing ? held() : 0));
  let refusal: Error | undefined;

  // Its `flushSync`, which pino too calls as the process ends, tries a full disk again for ever.
  let hasFailed = false;
  const flushSync = destination.flushSync?.bind(destination);
  if (isFile && flushSync) destination.flushSync = () => (hasFailed ? undefined : flushSync());

  destination.on?.("drain", events.resume);
  destination.on?.("write", () => {
    hasFailed = false;
  });
  destination.on?.("error", (error) => {
    hasFailed = true;
    events.lose(error);
  });
  destination.on?.("drop", () => {
    refusal = new Error("the transport's buffer is full");
  });

  return {
    send(text, done) {
      refusal = held() > MAX_HELD ? new Error("the transport cannot write what it holds") : undefined;
      if (destination[PINO_METADATA]) describeLine(destination, text);
      const hasRoom = destination.write(refusal ? "" : text) !== false;
      if (refusal || !isFile) done(refusal);
      else receipts.add(text, done);
      return hasRoom || !destination._writing || isExiting();
    },
    backlog: held,
    // A flush during a write only waits for that, so it takes two.
    flush: () => destination.destroyed || flushOnce(destination).then(() => flushOnce(destination)),
    flushSync: () => attempt(() => destination.flushSync?.()),
    close() {
      if (destination.destroyed) return true;
      const closed = !isFile || nextEvent(destination as Emitter, "close");
      destination.end?.();
      return closed;
    },
  };
}
