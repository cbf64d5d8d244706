import { checkOptions, expect } from "../checks/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import { type Format, stringsOf } from "../formats/encoder.js";
import { encoderFor } from "../formats/format.js";
import { wantsColour } from "../formats/pretty/palette.js";
import { Queue } from "./queue.js";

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
}

/**
 * An output to a Node stream. While the stream pushes back, entries wait in a bounded queue. The stream
 * stays the caller's: closing the output does not end it.
 */
export function toStream(stream: WritableLike, options?: StreamOptions): OutputObject {
  const isStream = [stream?.write, stream?.on, stream?.off].every((method) => typeof method === "function");
  expect(isStream, "The first argument of toStream()", "a Node writable stream", stream);
  const { format = "text" } = checkOptions("toStream()", options, ["format"]);
  const encoder = encoderFor(format, () => stream.isTTY === true && wantsColour(process.env, () => true));
  const queue = new Queue(
    stringsOf((entry, out) => encoder.share(entry, out)),
    (text, done) => {
      if (stream.writable !== false) return stream.write(text, done);
      done(new Error("the stream has ended"));
      return true;
    },
    () => stream.writableLength ?? 0,
  );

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
    flush: () => queue.flush(),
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
