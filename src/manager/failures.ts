import { type ErrorCode, PatchlogError } from "../checks/error.js";
import { createAlarm } from "../process/alarm.js";
import { isThenable } from "../values/kinds.js";
import { messageOf } from "../values/thrown.js";

type Listener = (error: PatchlogError) => unknown;

/** Delivers patchlog's own failures: to the `onError` listeners, or else to standard error. */
export class Failures {
  readonly listeners = new Set<Listener>();
  readonly #alarm: (message: string) => void;
  #notifying = false;

  constructor(warn: (message: string) => void) {
    this.#alarm = createAlarm(warn);
  }

  /** Reports that `subject`, such as `Filter "x"`, threw or rejected with `cause`. */
  failed(code: ErrorCode, subject: string, cause: unknown): void {
    this.report(new PatchlogError(code, `${subject} failed: ${messageOf(cause)}`, { cause }));
  }

  report(error: PatchlogError): void {
    // A listener that logs to the failing output would otherwise be called without end.
    if (this.#notifying || this.listeners.size === 0) {
      this.#alarm(error.message);
      return;
    }
    const listenerFailed = (thrown: unknown): void =>
      this.#alarm(`${error.message} (and an onError listener failed: ${messageOf(thrown)})`);
    this.#notifying = true;
    try {
      for (const listener of [...this.listeners]) {
        try {
          const result = listener(error);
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
