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

interface Channel {
  setBlocking?(on: boolean): void;
  readonly writeQueueSize?: number;
}

function sendToProcess(warn: (error: Error) => void): Send {
  // What Node has to queue for a full channel is lost at `process.exit` or an uncaught error. A blocking
  // write queues nothing, and Node offers that switch only on its handle.
  const key = Object.getOwnPropertySymbols(process).find(
    ({ description }) => description === "kChannelHandle",
  );
  const channel = key && (process as unknown as Record<symbol, Channel | undefined>)[key];
  let unconfirmed = 0;
  // It may still have had to queue, behind a long message of the application's.
  atExit(() => {
    if (unconfirmed > 0 && channel?.writeQueueSize)
      warn(new Error("the process ended with its channel to the parent full. The last entries may be lost."));
  });
  return (entry, failed) => {
    if (!process.connected) throw new Error("the channel to the parent is closed");
    // Only for this write: a read from a blocking channel could stop the whole process.
    channel?.setBlocking?.(true);
    try {
      process.send?.({ patchlog: 1, entry } satisfies Envelope, (error: Error | null) => {
        unconfirmed--;
        if (error) failed(error);
      });
      unconfirmed++;
    } finally {
      channel?.setBlocking?.(false);
    }
  };
}

/** In a worker thread or a forked child: an output to the parent, which must call `receiveFrom`. */
export function toParent(): OutputObject {
  if (!parentPort && !process.send)
    fail("toParent() works only in a worker thread or a forked child process.");
  let lastLedger = NO_LEDGER;
  const warn = (error: Error): void => lastLedger.fail(error);
  const send = parentPort ? sendToThread(parentPort, warn) : sendToProcess(warn);
  const losses = new Losses();
  const tell = (): void => {
    if (losses.count === 0) return;
    send(encodeEntry(losses.note()), () => {});
    losses.reset();
  };

  const output: BuiltInOutput = {
    [TRAITS]: { relays: true },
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
    flush() {
      try {
        tell();
      } catch (error) {
        if (losses.blame(error)) lastLedger.fail(error);
      }
      return losses.count === 0;
    },
  };
  return output;
}
