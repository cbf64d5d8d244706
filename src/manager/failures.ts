import { type ErrorCode, PatchlogError } from "../checks/error.js";
import type { Context, Hub } from "../contract/hub.js";
import { createAlarm } from "../process/alarm.js";
import { isThenable } from "../values/kinds.js";
import { messageOf } from "../values/thrown.js";

type Listener = (error: PatchlogError) => unknown;

/** How many reports may cause one another, through listeners that log after an `await`. */
const MAX_CHAIN = 2;

/** Delivers patchlog's own failures: to the `onError` listeners, or else to standard error. */
export class Failures {
  /** Each with the function that removes it. */
  readonly listeners = new Map<Listener, () => void>();
  readonly #alarm: (message: string) => void;
  #notifying = false;

  constructor(
    private readonly hub: Hub,
    warn: (message: string) => void,
  ) {
    this.#alarm = createAlarm(warn);
  }

  /** Reports that `subject`, such as `Filter "x"`, threw or rejected with `cause`. */
  failed(code: ErrorCode, subject: string, cause: unknown): void {
    this.report(new PatchlogError(code, `${subject} failed: ${messageOf(cause)}`, { cause }));
  }

  report(error: PatchlogError): void {
    // A listener that logs to the failing output would otherwise be called without end.
    const outer: (Context & { reports?: number }) | undefined = this.hub.context.getStore();
    const inner = { ...outer, reports: (outer?.reports ?? 0) + 1 };
    if (this.#notifying || inner.reports > MAX_CHAIN || this.listeners.size === 0) {
      this.#alarm(error.message);
      return;
    }
    const listenerFailed = (thrown: unknown): void =>
      this.#alarm(`${error.message} (and an onError listener failed: ${messageOf(thrown)})`);
    this.#notifying = true;
    try {
      for (const listener of [...this.listeners.keys()]) {
        try {
          const result = this.hub.context.run(inner, () => listener(error));
          if (isThenable(result)) result.then(undefined, listenerFailed);
        } catch (thrown) {
          listenerFailed(thrown);
        }
      }
    } finally {
      this.#notifying = false;
    }
  }
}
