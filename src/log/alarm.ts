import { atExit, idleTimer } from "./exit.js";

const INTERVAL_MS = 1000;

/** Makes a function that passes messages to `print` at most once a second, and counts the ones between. */
export function createAlarm(print: (message: string) => void): (message: string) => void {
  let quietUntil = 0;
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
    if (wait <= 0) {
      speak();
    } else if (!cancel) {
      const timer = idleTimer(speak, wait);
      // If the process is ending already, the hook runs before `cancel` is set, and the limit stands.
      const cancelExit = atExit(() => cancel && speak());
      cancel = () => {
        clearTimeout(timer);
        cancelExit();
      };
    }
  };
}
