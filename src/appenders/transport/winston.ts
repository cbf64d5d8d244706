// A winston transport, which takes objects and calls back for each.

import { idleTimer } from "../../process/exit.js";
import { startSending } from "../sending.js";
import { type Link, type LinkEvents, nextEvent } from "./link.js";
import { Receipts } from "./receipts.js";
import { type FileInsides, hasFile, TransportFile } from "./winston-files.js";
import { type Info, infoOf, type WinstonLevels } from "./winston-info.js";

type Done = (error?: unknown) => void;

export interface WinstonTransport extends FileInsides {
  level?: string | undefined;
  levels?: object;
  readonly silent?: boolean;
  log(...args: unknown[]): unknown;
  _write?(info: Info, encoding: string, done: Done): void;
  emit(event: string, value: unknown): unknown;
  end?(): void;
  flush?(): unknown;
  close?(): unknown;
  readonly writable?: boolean;
}

/** As under winston, a transport has so many entries at a time. One by one, each would wait for the network. */
const AT_A_TIME = 16;
/** One callback that never comes would stop the output for good. */
const SILENCE_MS = 30_000;

/** Calls the transport as its stream would. That stream's own buffer is passed by, since it confirms entries early. */
function callerOf(transport: WinstonTransport, { ranks }: WinstonLevels): (info: Info, done: Done) => void {
  if (transport._write && transport.log.length <= 2) {
    const logger = Object.assign(new (process.getBuiltinModule("node:events").EventEmitter)(), {
      levels: ranks,
    });
    transport.emit("pipe", logger);
    return (info, done) => transport._write?.(info, "utf8", done);
  }
  // One for winston 2, which need not call back.
  return (info, done) => {
    const { silent, level } = transport;
    if (!silent && (!level || Number(ranks[level]) >= Number(ranks[info.level])))
      transport.log(info.level, info.message, info, () => {});
    done();
  };
}

export function linkToWinston(transport: WinstonTransport, levels: WinstonLevels, events: LinkEvents): Link {
  const call = callerOf(transport, levels);
  const unanswered = new Set<Done>();
  /** Set during a call. An error that comes then is about that entry. */
  let current: { error?: unknown } | undefined;

  const failed = (error: unknown): void => {
    if (current) current.error = error;
    else if (unanswered.size === 0) events.report(error);
    // A transport that has failed may never call back.
    else for (const answer of [...unanswered]) answer(error);
  };
  const fileFailed = (error: unknown): void => {
    receipts.fail(error);
    failed(error);
  };
  const receipts = new Receipts(() => file?.backlog() ?? 0);
  const file: TransportFile | undefined = hasFile(transport)
    ? new TransportFile(transport, fileFailed)
    : undefined;
  transport.on("error", failed);
  transport.on("warn", events.report);

  /** Gives up the entries that are open now, if they still are after `SILENCE_MS`. */
  let isWatching = false;
  const watchForSilence = (): void => {
    if (isWatching) return;
    isWatching = true;
    const open = [...unanswered];
    idleTimer(() => {
      const error = new Error(`the transport has not confirmed an entry for ${SILENCE_MS / 1000} s`);
      for (const answer of open) answer(error);
      isWatching = false;
      if (unanswered.size > 0) watchForSilence();
    }, SILENCE_MS);
  };

  /** Gives the transport an entry, and tells whether there is room for the next. */
  const hand = (text: string, done: Done): boolean => {
    const settle: Done = (error = file?.failure) => (error || !file ? done(error) : receipts.add(text, done));
    const outcome: { error?: unknown } = {};
    const answer: Done = (error) => {
      if (!unanswered.delete(answer)) return;
      if (current === outcome) {
        outcome.error ??= error;
        return;
      }
      settle(error ?? undefined);
      // Not before all have answered, or a new entry could overtake one that waits inside the transport.
      if (unanswered.size === 0) queueMicrotask(events.resume);
    };
    const outer = current;
    unanswered.add(answer);
    current = outcome;
    try {
      if (file) call(infoOf(text), answer);
      else startSending(() => call(infoOf(text), answer));
    } catch (error) {
      outcome.error = error;
    }
    current = outer;
    if (outcome.error) unanswered.delete(answer);
    if (unanswered.has(answer)) watchForSilence();
    else settle(outcome.error ?? undefined);
    return unanswered.size < (file ? 1 : AT_A_TIME);
  };

  const send: Link["send"] = (text, done) => {
    if (transport.writable === false) throw new Error("the transport has ended");
    if (file?.isBusy) {
      file.later(() => sendLater(text, done));
      return false;
    }
    // `File` would never answer, whereas one that rotates by time opens its next file at a write.
    if (file?.failure && !transport.logStream) throw file.failure;
    return hand(text, done);
  };
  const sendLater = (text: string, done: Done): void => {
    try {
      if (!send(text, done)) return;
    } catch (error) {
      done(error);
    }
    events.resume();
  };

  return {
    send,
    backlog: () => (file && unanswered.size === 0 && !file.isBusy ? file.backlog() : Infinity),
    flush: () => (transport.flush?.length === 0 ? transport.flush() : true),
    async close() {
      // As in winston: the stream is ended, and once it has finished the transport is closed.
      const finished =
        !transport.end || !transport.writable || !!file?.failure || nextEvent(transport, "finish");
      if (finished !== true) transport.end?.();
      const wasFinished = await finished;
      const closed = file?.closed() ?? true;
      await transport.close?.();
      return (await closed) && wasFinished && !file?.failure;
    },
  };
}
