// Work for the moment when the event loop has run empty, which is a normal end of the process unless that work
// gives it more to do.
import { attempt } from "../values/thrown.js";
import { idleTimer } from "./exit.js";
import { DEFAULT_DEADLINE_MS, type Outcome, within } from "./outcome.js";

/** A flush may log, and so may a `beforeExit` handler after it, which calls for another. After so many in a row the process is let go. */
const MAX_ROUNDS = 3;

// Looked up on globalThis so that bundlers add no `process` polyfill.
const host = globalThis as { process?: { prependListener?(event: string, listener: () => void): void } };

const due = new Set<IdleFlush>();
let listening = false;
/** Set from when the event loop has run empty until it turns again. */
let ending: ReturnType<typeof idleTimer>;

function runDue(): void {
  for (const flush of [...due]) flush.run();
}

function onIdle(): void {
  clearTimeout(ending);
  ending = idleTimer(() => {
    ending = undefined;
  }, 0);
  runDue();
  // Again for what the handlers after this one log.
  queueMicrotask(runDue);
}

/** Runs a flush when the event loop has run empty, if there has been a request since the last. */
export class IdleFlush {
  #requested = false;
  #running = false;
  #rounds = 0;

  /** `failed` is called if `flush` does not succeed by the deadline. */
  constructor(
    private readonly flush: () => Outcome,
    private readonly failed: () => void,
  ) {}

  request(): void {
    if (this.#requested) return;
    this.#rounds = this.#running || ending ? this.#rounds + 1 : 0;
    if (this.#rounds >= MAX_ROUNDS) return;
    this.#requested = true;
    due.add(this);
    if (!listening) attempt(() => host.process?.prependListener?.("beforeExit", onIdle));
    listening = true;
  }

  cancel(): void {
    this.#requested = false;
    due.delete(this);
  }

  async run(): Promise<void> {
    if (this.#running) return;
    this.cancel();
    this.#running = true;
    if (!(await within(this.flush(), DEFAULT_DEADLINE_MS))) this.failed();
    this.#running = false;
    // Node says "empty" again only after it has had something to do.
    if (this.#requested) await this.run();
  }
}
