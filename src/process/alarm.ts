import { isExiting, timerOrExit } from "./exit.js";

const INTERVAL_MS = 1000;

/** Makes a function that passes messages to `print` at most once a second, and counts the ones between. */
export function createAlarm(print: (message: string) => void): (message: string) => void {
  let quietUntil = 0;
  // Once the process is ending there is no later moment, so a few messages need not wait.
  let lastWords = 5;
  let held = 0;
  let latest = "";
  let cancel: (() => void) | undefined;

  const speak = (): void => {
    cancel?.();
    cancel = undefined;
    const message = held > 1 ? `${latest} (and ${held - 1} more since the last report)` : latest;
    held = 0;
    quietUntil = performance.now() + INTERVAL_MS;
    print(message);
  };

  return (message) => {
    latest = message;
    held++;
    const wait = quietUntil - performance.now();
    if (wait <= 0 || (isExiting() && lastWords-- > 0)) speak();
    else if (!isExiting()) cancel ??= timerOrExit(wait, speak);
  };
}
