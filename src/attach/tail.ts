// Sends a tail its entries. A write that Node has to queue would keep the process alive for as long as the reader
// is stopped. So this writes to the socket's descriptor only what it takes at once, and tries again later.

import { writeSync } from "node:fs";
import type { Socket } from "node:net";
import { sleep } from "../appenders/descriptor.js";
import { asText, Queue } from "../appenders/queue.js";
import type { Entry } from "../contract/entry.js";
import type { Ledger } from "../contract/parts.js";
import { encoderFor } from "../formats/format.js";
import { atExit, idleTimer } from "../process/exit.js";
import { attempt } from "../values/thrown.js";
import { ALL_SENT } from "./protocol.js";

const BATCH_BYTES = 64 * 1024;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [1, 100];
/** How long the end of the process may wait for the reader. */
const LAST_CHANCE_MS = 500;

/** What a tail loses is told to the tail, and is none of the application's business. */
const QUIET: Ledger = { drop() {}, fail() {}, forward() {} };

/** -1 where the runtime does not tell. */
export const descriptorOf = (socket: Socket): number =>
  (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;

function writerOf(socket: Socket): (bytes: Uint8Array) => number {
  const fd = descriptorOf(socket);
  return (bytes) => {
    if (socket.destroyed) return 0;
    if (fd >= 0) return attempt(() => writeSync(fd, bytes)) ?? 0;
    if (socket.writableLength > 0) return 0;
    socket.write(bytes);
    return bytes.length;
  };
}

export function openTail(socket: Socket): { write(entry: Entry): void; close(): void } {
  const write = writerOf(socket);
  let gathered = "";
  /** What the socket has not taken. The queue waits while there is any. */
  let stuck = Buffer.alloc(0);
  let hasEnded = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const push = (wait = FIRST_RETRY_MS): void => {
    clearTimeout(timer);
    timer = undefined;
    const bytes = stuck.length > 0 ? stuck : Buffer.from(gathered);
    gathered = "";
    stuck = bytes.subarray(write(bytes));
    if (stuck.length === 0) return;
    queue.pause();
    timer = idleTimer(() => {
      push(stuck.length < bytes.length ? FIRST_RETRY_MS : Math.min(wait * 2, LAST_RETRY_MS));
      if (stuck.length === 0) queue.resume();
    }, wait);
  };
  const encoder = encoderFor("json");
  const queue = new Queue({
    prepare: asText(encoder.strings()),
    send(text, done) {
      gathered += text;
      if (gathered.length >= BATCH_BYTES) push();
      else if (hasEnded) push();
      else timer ??= idleTimer(push, 0);
      done();
      return stuck.length === 0;
    },
  });
  const cancelExit = atExit(() => {
    const deadline = performance.now() + LAST_CHANCE_MS;
    do {
      if (stuck.length > 0) sleep(FIRST_RETRY_MS);
      push();
      if (stuck.length === 0) queue.resume();
    } while ((stuck.length > 0 || gathered) && performance.now() < deadline);
    hasEnded = true;
    if (stuck.length === 0 && !gathered) write(Buffer.from(`${ALL_SENT}\n`));
  });

  return {
    write: (entry) => queue.add(entry, QUIET),
    close() {
      cancelExit();
      clearTimeout(timer);
      queue.abandon(new Error("the tail has ended"));
    },
  };
}
