import { checkOptions, expect, fail } from "../checks/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import { encoderFor } from "../formats/format.js";
import type { Format } from "../formats/options.js";
import { wantsColour } from "../formats/pretty/palette.js";
import { isObject } from "../values/kinds.js";
import { asText, Queue } from "./queue.js";
import { surfaceOf } from "./standard-streams.js";
import { introduceAsPino, isThreadStream, isWinstonTransport, PINO_METADATA } from "./transport/kinds.js";

/** The options of `toStream`. */
export interface StreamOptions {
  /** `"text"` by default. */
  format?: Format | undefined;
}

/** The part of a Node `Writable` that `toStream` uses. */
export interface WritableLike {
  write(text: string, done: (error?: Error | null) => void): boolean;
  on(event: "drain" | "error" | "close", listener: (error?: unknown) => void): unknown;
  off(event: "drain" | "error" | "close", listener: (error?: unknown) => void): unknown;
  readonly writable?: boolean;
  readonly writableLength?: number;
  readonly isTTY?: boolean;
  readonly fd?: unknown;
}

/** A transport of winston's takes no text at all, and one of pino's not the default format. */
function refuseTransport(stream: unknown, format: Format | undefined): void {
  if (!isObject(stream)) return;
  if (isWinstonTransport(stream))
    fail("toStream() writes text, and a winston transport takes objects. Use toTransport(transport).");
  if (format === undefined && (isThreadStream(stream) || PINO_METADATA in stream))
    fail("toStream() writes text, and a pino transport reads pino's lines. Use toTransport(transport).");
}

/**
 * An output to a Node stream. While the stream pushes back, entries wait in a bounded queue. The stream
 * stays the caller's: closing the output does not end it.
 */
export function toStream(stream: WritableLike, options?: StreamOptions): OutputObject {
  refuseTransport(stream, options?.format);
  const isStream = [stream?.write, stream?.on, stream?.off].every((method) => typeof method === "function");
  expect(isStream, "The first argument of toStream()", "a Node writable stream", stream);
  const { format = "text" } = checkOptions("toStream()", options, ["format"]);
  const encoder = encoderFor(format, {
    isTerminal: () => stream.isTTY === true,
    wantsColour: () => stream.isTTY === true && wantsColour(process.env, () => true),
    isJournal: () => typeof stream.fd === "number" && surfaceOf(stream.fd).isJournal(),
  });
  if (isThreadStream(stream)) introduceAsPino(stream);
  // pino's destinations look like streams, but their `write` takes no callback.
  const callsBack = "_writableState" in stream || stream.write.length > 1;
  const queue = new Queue({
    prepare: asText(encoder.strings()),
    send(text, done) {
      if (stream.writable === false) {
        done(new Error("the stream has ended"));
        return true;
      }
      const hasRoom = stream.write(text, done);
      if (!callsBack) done();
      return hasRoom;
    },
    backlog: () => stream.writableLength ?? 0,
  });
  /** Such a destination holds text of its own until it is flushed. A flush during a write only waits for that, so it takes two. */
  const flushDestination = (complete: boolean): boolean | Promise<boolean> => {
    const { flush } = stream as { flush?(done: (error?: unknown) => void): void };
    if (!flush?.length) return complete;
    return new Promise((resolve, reject) =>
      flush.call(stream, (error) => (error ? reject(error) : resolve(complete))),
    );
  };

  const listeners = Object.entries({
    drain: () => queue.resume(),
    error: (error: unknown) => queue.abandon(error),
    close: () => queue.abandon(new Error("the stream was closed")),
  }) as ["drain", () => void][];
  let listening = false;

  const output: BuiltInOutput = {
    [TRAITS]: { ...encoder.traits },
    write(entry, ledger) {
      if (!listening) for (const [event, listener] of listeners) stream.on(event, listener);
      listening = true;
      queue.add(entry, ledger);
    },
    flush: (ms) =>
      callsBack
        ? queue.flush(ms)
        : Promise.resolve(queue.flush(ms)).then(flushDestination).then(flushDestination),
    close() {
      // A write that is under way, or has just failed, may still bring an error event.
      const quiet = queue.idle && stream.writable !== false;
      queue.abandon(new Error("the output was closed before the stream had taken everything"));
      if (!listening || !quiet) return;
      for (const [event, listener] of listeners) stream.off(event, listener);
      listening = false;
    },
  };
  return output;
}
