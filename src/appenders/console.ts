import { fstatSync } from "node:fs";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import { encoderFor } from "../formats/format.js";
import { wantsColour } from "../formats/pretty/palette.js";
import { Descriptor } from "./descriptor.js";
import { LineWriter, type Sink } from "./line-writer.js";
import { type ConsoleOptions, checkConsole } from "./options.js";

type Stream = "stdout" | "stderr";

const FD = { stdout: 1, stderr: 2 };

/** Touches `process.stdout` only for a device: on a pipe that would load `net` and change the pipe's mode. */
export function isTerminal(stream: Stream): boolean {
  try {
    return fstatSync(FD[stream]).isCharacterDevice() && process[stream].isTTY === true;
  } catch {
    return false;
  }
}

function createSink(stream: Stream): Sink {
  const descriptor = new Descriptor(FD[stream]);
  const direct: Sink["write"] = (bytes, offset, length) => descriptor.write(bytes, offset, length);
  // A Windows console would read raw bytes in its legacy code page. Its stream converts, and is synchronous.
  const converted: Sink["write"] = (bytes, offset, length) => {
    process[stream].write(bytes.slice(offset, offset + length));
    return length;
  };
  const write = process.platform === "win32" && isTerminal(stream) ? converted : direct;
  return { midLine: false, prepare: () => Infinity, write };
}

/** One sink for each stream, so that all outputs know of an unfinished line or a stalled reader. */
const sinks: Partial<Record<Stream, Sink>> = {};

/** An output to standard output, and from the level in `stderr` up to standard error. */
export function toConsole(options?: ConsoleOptions): OutputObject {
  const { format, batching, stderrFrom } = checkConsole(options);
  const [out, err] = (["stdout", "stderr"] as const).map((stream) => {
    sinks[stream] ??= createSink(stream);
    const encoder = encoderFor(format, () => wantsColour(process.env, () => isTerminal(stream)));
    return new LineWriter(sinks[stream], encoder, batching);
  }) as [LineWriter, LineWriter];
  let current = out;

  const output: BuiltInOutput = {
    [TRAITS]: { ...encoderFor(format).traits },
    write(entry, ledger) {
      const writer = entry.severity >= stderrFrom ? err : out;
      // Both streams often lead to one place, where entries should keep their order.
      if (writer !== current) current.drain();
      current = writer;
      writer.write(entry, ledger);
    },
    flush: () => [out.drain(), err.drain()].every(Boolean),
    close: () => [out.close(), err.close()].every(Boolean),
  };
  return output;
}
