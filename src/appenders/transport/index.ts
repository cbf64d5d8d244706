import { expect, fail } from "../../checks/options.js";
import { mark, markOf, OUTPUT } from "../../contract/marks.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import type { Encoder } from "../../formats/encoder.js";
import { encoderFor } from "../../formats/format.js";
import { sharedHub } from "../../log/hub.js";
import { atExit, isExiting } from "../../process/exit.js";
import { hasMethod, isObject, isThenable } from "../../values/kinds.js";
import { asText, Queue } from "../queue.js";
import { generationNow } from "../sending.js";
import { introduceAsPino, isThreadStream, isWinstonTransport } from "./kinds.js";
import type { Link, LinkEvents } from "./link.js";
import { type Destination, linkToDestination, linkToStream, type NodeStream } from "./pino-stream.js";
import { linkToThread, type ThreadStream } from "./pino-thread.js";
import { linkToWinston, type WinstonTransport } from "./winston.js";
import { levelsFor, winstonEncoder } from "./winston-info.js";

/** A transport of winston's or pino's. The function of one of pino's may give a promise. */
export type Transport =
  | { log?: ((...args: never[]) => unknown) | undefined; on(event: never, listener: never): unknown }
  | { write(line: string): unknown }
  | PromiseLike<{ write(line: string): unknown }>;

export function checkTransport(transport: unknown): void {
  const isTransport =
    isObject(transport) &&
    (isThenable(transport) || isWinstonTransport(transport) || hasMethod(transport, "write"));
  const expected = "a winston transport, or what pino.transport() or a pino transport's function gives";
  expect(isTransport, "The argument of toTransport()", expected, transport);
  if (!isWinstonTransport(transport)) return;
  if ("transports" in transport)
    fail("toTransport() was given a winston logger. Give it each of its transports.");
  levelsFor(transport);
}

/**
 * An output over a winston transport, or over what `pino.transport()` or a pino transport's own function gives.
 * Entries wait for it in a bounded queue. Closing the output ends the transport.
 */
export function toTransport(transport: Transport): OutputObject {
  checkTransport(transport);
  // One for each transport, which is then ended only when its last appender goes.
  return markOf<OutputObject>(transport, OUTPUT) ?? mark(transport, OUTPUT, outputFor(transport));
}

function outputFor(transport: object): OutputObject {
  if (!isWinstonTransport(transport)) {
    return createOutput(encoderFor("pino"), (events) =>
      isThenable(transport)
        ? Promise.resolve(transport).then((made) => linkToPino(made, events))
        : linkToPino(transport, events),
    );
  }
  const levels = levelsFor(transport);
  return createOutput(winstonEncoder(levels), (events) =>
    linkToWinston(transport as WinstonTransport, levels, events),
  );
}

function linkToPino(transport: unknown, events: LinkEvents): Link {
  const isStream = isObject(transport) && hasMethod(transport, "write") && !isWinstonTransport(transport);
  expect(isStream, "What the promise given to toTransport() resolves to", "a pino transport", transport);
  const link = isThreadStream(transport)
    ? linkToThread(transport as ThreadStream, events)
    : "_writableState" in transport
      ? linkToStream(transport as NodeStream, events)
      : linkToDestination(transport as Destination, events);
  introduceAsPino(transport, sharedHub().levels);
  return link;
}

/** Stands for a transport that could not be made, or has been closed. */
const deadLink = (reason: unknown): Link => ({
  send() {
    throw reason;
  },
  backlog: () => 0,
  flush: () => true,
  close: () => true,
});

function createOutput(encoder: Encoder, connect: (events: LinkEvents) => Link | Promise<Link>): OutputObject {
  /** Missing while a promised transport is being made, and the queue waits. */
  let link: Link | undefined;
  const queue = new Queue({
    prepare: asText(encoder.strings()),
    send(text, done) {
      const hasRoom = (link as Link).send(text, (error) => {
        if (!error) queue.reported = undefined;
        done(error);
      });
      if (isExiting() && !isHandingOver) link?.flushSync?.();
      return hasRoom;
    },
    backlog: () => link?.backlog() ?? Infinity,
  });
  const events: LinkEvents = {
    resume: () => link && queue.resume(),
    report: (error) => queue.report(error),
    lose: (error) => (queue.idle ? queue.report(error) : queue.abandon(error)),
  };

  // This hook comes before the queue's own, which counts what is left.
  let isHandingOver = false;
  const cancelExit = atExit(() => {
    if (!link?.flushSync) return;
    isHandingOver = true;
    queue.resume();
    isHandingOver = false;
    link.flushSync();
  });

  const use = (made: Link): void => {
    link ??= made;
    queue.resume();
  };
  const connecting = connect(events);
  if (connecting instanceof Promise) {
    queue.pause();
    connecting.then(use, (error) => {
      events.lose(error);
      use(deadLink(error));
    });
  } else {
    use(connecting);
  }

  let closed: Promise<boolean> | undefined;
  const output: BuiltInOutput = {
    [TRAITS]: { ...encoder.traits },
    // What sending causes is only counted, as a note or a report of it would be one more thing to send.
    write: (entry, ledger) => (generationNow() === Infinity ? ledger?.drop() : queue.add(entry, ledger)),
    flush: async (ms) => (await queue.flush(ms)) && (await link?.flush()) !== false,
    close() {
      cancelExit();
      link = deadLink(new Error("the transport has been closed; make a new one"));
      queue.abandon(new Error("the output was closed before the transport had taken everything"));
      closed ??= Promise.resolve(connecting).then(
        (made) => made.close(),
        () => false,
      );
      return closed;
    },
  };
  return output;
}
