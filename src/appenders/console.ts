import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import { encoderFor } from "../formats/format.js";
import { all } from "../process/outcome.js";
import { Descriptor } from "./descriptor.js";
import { LineWriter, type Sink } from "./line-writer.js";
import { preventBacklog, watchBacklog } from "./node-streams.js";
import { type ConsoleOptions, checkConsole } from "./options.js";
import type { StandardStream } from "./standard-streams.js";
import { FD, isPipe, isTerminal, PIPE_BUF, surfaceOf } from "./standard-streams.js";

function createSink(stream: StandardStream): Sink {
  const descriptor = new Descriptor(FD[stream]);
  const direct: Sink["write"] = (bytes, offset, length) => descriptor.write(bytes, offset, length);
  // A Windows console would read raw bytes in its legacy code page. Its stream converts, and is synchronous.
  const converted: Sink["write"] = (bytes, offset, length) => {
    process[stream].write(bytes.slice(offset, offset + length));
    return length;
  };
  const write = process.platform === "win32" && isTerminal(FD[stream]) ? converted : direct;
  const room = isPipe(FD[stream]) ? PIPE_BUF : Infinity;
  return { midLine: false, prepare: () => room, write, isBusy: watchBacklog(FD[stream]) };
}

/** One sink for each stream, so that all outputs know of an unfinished line or a stalled reader. */
const sinks: Partial<Record<StandardStream, Sink>> = {};

/** An output to standard output, and from the level in `stderr` up to standard error. */
export const toConsole = (options?: ConsoleOptions): OutputObject => consoleOutput(options, false);

/** The default fallback log. Most programs never use it, so it leaves Node's streams alone until its first entry. */
export const fallbackConsole = (): OutputObject =>
  consoleOutput({ format: "text", stderr: Number.MIN_SAFE_INTEGER }, true);

function consoleOutput(options: ConsoleOptions | undefined, isSpare: boolean): OutputObject {
  const { format, batching, stderrFrom } = checkConsole(options);
  const [out, err] = (["stdout", "stderr"] as const).map((stream) => {
    sinks[stream] ??= createSink(stream);
    const encoder = encoderFor(format, surfaceOf(FD[stream]));
    return new LineWriter(sinks[stream], encoder, batching);
  }) as [LineWriter, LineWriter];
  let current = out;
  let undos: (() => void)[] | undefined;
  const start = (): void => {
    const used = [!isSpare && FD.stdout, stderrFrom < Infinity && FD.stderr].filter((fd) => fd !== false);
    undos ??= batching.bytes > 0 ? [] : used.map(preventBacklog);
  };

  const output: BuiltInOutput = {
    [TRAITS]: { ...encoderFor(format).traits, start: isSpare ? undefined : start },
    write(entry, ledger) {
      if (!undos) start();
      const writer = entry.severity >= stderrFrom ? err : out;
      // Both streams often lead to one place, where entries should keep their order.
      if (writer !== current) current.drain();
      current = writer;
      writer.write(entry, ledger);
    },
    flush: () => all([out.flush(), err.flush()]),
    close() {
      for (const undo of undos ?? []) undo();
      undos = undefined;
      return [out.close(), err.close()].every(Boolean);
    },
  };
  return output;
}
