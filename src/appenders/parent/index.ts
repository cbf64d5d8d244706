import { type MessagePort, parentPort } from "node:worker_threads";
import { fail } from "../../checks/options.js";
import type { Envelope } from "../../contract/envelope.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { atExit } from "../../process/exit.js";
import { Losses, NO_LEDGER } from "../losses.js";
import { encodeEntry } from "./wire.js";

/** How far a worker may get ahead of its parent, in messages and in characters. */
const [MAX_AHEAD, MAX_AHEAD_SIZE] = [4096, 16 << 20];
/** How long a worker waits for a parent that takes nothing. */
const STALL_MS = 10_000;
const STALLED = `the parent has taken nothing for ${STALL_MS / 1000} s; has it called receiveFrom(worker)?`;

/** Sends one entry's text, or throws. `failed` is for a failure that shows only later. */
type Send = (entry: string, failed: (error: Error) => void) => void;

/** A port queues without bound, so the worker waits when it is far ahead, as it would for a slow pipe. */
function sendToThread(port: MessagePort, warn: (error: Error) => void): Send {
  const taken = new Int32Array(new SharedArrayBuffer(4));
  let [sent, size, stalledAt] = [0, 0, -1];
  let hooked = false;

  /** Waits until the parent has taken all. False if it has stalled. */
  const catchUp = (): boolean => {
    for (let seen = Atomics.load(taken, 0); seen !== sent; seen = Atomics.load(taken, 0)) {
      if (seen === stalledAt || Atomics.wait(taken, 0, seen, STALL_MS) === "timed-out") {
        stalledAt = seen;
        return false;
      }
    }
    return true;
  };

  return (entry) => {
    const ahead = (sent - Atomics.load(taken, 0)) | 0;
    if (ahead === 0) size = 0;
    if ((ahead >= MAX_AHEAD || size >= MAX_AHEAD_SIZE) && !catchUp()) {
      throw new Error(STALLED);
    }
    port.postMessage({ patchlog: 1, entry, taken } satisfies Envelope);
    sent = (sent + 1) | 0;
    size += entry.length;
    // An uncaught error reaches the parent by another port, and could end it before these entries are read.
    if (hooked) return;
    hooked = true;
    atExit(() => {
      hooked = false;
      if (!catchUp()) warn(new Error(`${STALLED} The last entries may be lost.`));
    });
  };
}

function sendToProcess(): Send {
  // What Node has to queue for a full channel is lost at `process.exit` or an uncaught error. A blocking
  // channel queues nothing, and Node offers that switch only on its handle.
  const key = Object.getOwnPropertySymbols(process).find(
    ({ description }) => description === "kChannelHandle",
  );
  const handle =
    key && (process as unknown as Record<symbol, { setBlocking?(on: boolean): void } | undefined>)[key];
  handle?.setBlocking?.(true);
  return (entry, failed) => {
    if (!process.connected) throw new Error("the channel to the parent is closed");
    process.send?.(
      { patchlog: 1, entry } satisfies Envelope,
      (error: Error | null) => error && failed(error),
    );
  };
}

/** In a worker thread or a forked child: an output to the parent, which must call `receiveFrom`. */
export function toParent(): OutputObject {
  if (!parentPort && !process.send)
    fail("toParent() works only in a worker thread or a forked child process.");
  let lastLedger = NO_LEDGER;
  const send = parentPort ? sendToThread(parentPort, (error) => lastLedger.fail(error)) : sendToProcess();
  const losses = new Losses();
  const tell = (): void => {
    if (losses.count === 0) return;
    send(encodeEntry(losses.note()), () => {});
    losses.reset();
  };

  const output: BuiltInOutput = {
    [TRAITS]: {},
    write(entry, ledger = NO_LEDGER) {
      lastLedger = ledger;
      const text = encodeEntry(entry);
      const failed = (error: unknown): void => {
        losses.drop(ledger);
        if (losses.blame(error)) ledger.fail(error);
      };
      try {
        tell();
        send(text, failed);
      } catch (error) {
        failed(error);
      }
    },
    flush: tell,
  };
  return output;
}
