import type { Entry } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import { messageOf } from "../values/thrown.js";

// Outputs and getters may log. Depth alone would not bound one that logs several entries for each.
const MAX_NESTING = 8;
const MAX_NESTED_CALLS = 1000;

/** The one way in for an entry of `log`, wherever it was made: runs `send`, unless entries keep causing others. */
export function enter<A extends unknown[]>(
  hub: Hub,
  log: string,
  send: (...args: A) => void,
  ...args: A
): void {
  if (!hub.depth++) hub.nested = 0;
  try {
    if (hub.depth > MAX_NESTING || (hub.depth > 2 && ++hub.nested > MAX_NESTED_CALLS))
      throw new RangeError("endless recursion");
    send(...args);
  } catch (error) {
    // Each step guards itself, so all that is left to fail is the stack.
    hub.report("RECURSION", `Dropped an entry of "${log}": ${messageOf(error)}`);
  } finally {
    hub.depth--;
  }
}

/** Sends a whole entry as if by its log. */
export function accept(hub: Hub, entry: Entry): void {
  const route = hub.route(entry.log);
  if (entry.severity >= route.min) enter(hub, entry.log, () => route.send(entry));
}
