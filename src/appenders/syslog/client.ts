// Keeps a link to the server while there is something to send, and queues entries while there is none.

import type { Entry } from "../../contract/entry.js";
import { idleInterval, idleTimer } from "../../process/exit.js";
import type { Outcome } from "../../process/outcome.js";
import { messageOf } from "../../values/thrown.js";
import { NO_LEDGER } from "../losses.js";
import { asText, Queue } from "../queue.js";
import { type Address, type Link, openLink } from "./links.js";

const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 10_000];
/** A connect or a write under way keeps the process alive, so one that gets nowhere for this long is given up. */
const PATIENCE_SECONDS = 5;

/**
 * A socket that is simply dropped at exit is reset if the server has sent anything, as a TLS server does, and
 * the server then discards what it has not read yet. So links are ended properly when the process runs out of work.
 */
const connected = new Set<Client>();

function endAll(): void {
  for (const client of connected) client.endIfIdle();
}

export class Client {
  readonly #address: Address;
  readonly #queue: Queue;
  #link: Link | undefined;
  /** When the link became ready. */
  #readyAt: number | undefined;
  #retry: ReturnType<typeof setTimeout> | undefined;
  #retryMs = FIRST_RETRY_MS;
  #stopWatchdog: (() => void) | undefined;
  /** Counted in ticks, of which a blocked event loop has only one, however long the server was not listened to. */
  #idleSeconds = 0;

  constructor(address: Address, format: (entry: Entry) => string) {
    this.#address = address;
    this.#queue = new Queue({
      prepare: asText(format),
      send: (text, done) =>
        (this.#link as Link).send(text, (error) => {
          this.#idleSeconds = 0;
          done(error);
        }),
      backlog: () => this.#link?.backlog() ?? 0,
    });
    this.#queue.pause();
  }

  write(entry: Entry, ledger = NO_LEDGER): void {
    this.#queue.add(entry, ledger);
    if (!this.#link && !this.#retry) this.#connect();
  }

  flush(ms?: number): Outcome {
    const flushed = this.#queue.flush(ms);
    if (!this.#link && !this.#queue.idle) this.#connect();
    return flushed;
  }

  close(): Promise<void> | undefined {
    const [link, clean] = [this.#link, this.#queue.idle && this.#readyAt !== undefined];
    this.#forgetLink();
    this.#queue.abandon(new Error("the output was closed before the server had taken everything"));
    this.#queue.pause();
    if (clean) return link?.end();
    link?.destroy();
    return undefined;
  }

  endIfIdle(): void {
    if (this.#queue.idle) this.close();
  }

  #connect(): void {
    this.#forgetLink();
    const ready = (): void => {
      if (this.#link !== link) return;
      this.#readyAt ??= performance.now();
      this.#queue.resume();
    };
    const lost = (error: unknown): void => {
      if (this.#link === link) this.#lose(error);
    };
    let link: Link;
    try {
      link = openLink(this.#address, { ready, lost });
    } catch (error) {
      this.#lose(error);
      return;
    }
    this.#link = link;
    if (connected.size === 0) process.on("beforeExit", endAll);
    connected.add(this);
    this.#idleSeconds = 0;
    this.#stopWatchdog = idleInterval(() => {
      this.#idleSeconds = this.#queue.idle ? 0 : this.#idleSeconds + 1;
      if (this.#idleSeconds >= PATIENCE_SECONDS)
        lost(new Error(`the server has taken nothing for ${PATIENCE_SECONDS} s`));
    }, 1000);
  }

  #lose(error: unknown): void {
    // A server that accepts and then hangs up at once is still down.
    if (performance.now() - (this.#readyAt ?? Infinity) > 1000)
      [this.#retryMs, this.#queue.reported] = [FIRST_RETRY_MS, undefined];
    const link = this.#link;
    this.#forgetLink();
    this.#queue.pause();
    link?.destroy();
    this.#retry = idleTimer(
      () => {
        this.#retry = undefined;
        if (!this.#queue.idle) this.#connect();
      },
      this.#retryMs * (1 - Math.random() / 4),
    );
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);

    const { host, port } = this.#address;
    // Where a name has several addresses, the error only lists those of each.
    const cause = messageOf((error as AggregateError).errors?.[0] ?? error);
    this.#queue.report(new Error(`syslog at ${host}:${port}: ${cause}`, { cause: error }));
  }

  #forgetLink(): void {
    if (connected.delete(this) && connected.size === 0) process.off("beforeExit", endAll);
    clearTimeout(this.#retry);
    this.#stopWatchdog?.();
    this.#link = this.#retry = this.#stopWatchdog = this.#readyAt = undefined;
  }
}
