// A library logs through `patchlog/log`, and leaves every decision about output to the application.
import { getLog } from "patchlog/log";

const log = getLog("retry");

export function retry(action, attempts = 3) {
  for (let attempt = 1; ; attempt++) {
    try {
      log.debug("trying", { attempt });
      return action(attempt);
    } catch (error) {
      if (attempt === attempts) throw error;
      log.warn("failed, will try again", { attempt, reason: error.message });
    }
  }
}
