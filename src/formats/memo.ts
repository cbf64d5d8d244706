import type { Entry } from "../contract/entry.js";
import { intern } from "../values/intern.js";

const MAX_KEYS = 4096;

/** Remembers the results of `compute`. It starts over when full, so that unique keys cannot fill the heap. */
export function memoize<V>(compute: (key: string) => V): (key: string) => V {
  const known = new Map<string, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size >= MAX_KEYS) known.clear();
      // The result may hold the key too.
      const own = intern(key);
      value = compute(own);
      known.set(own, value);
    }
    return value;
  };
}

/** The same for what depends on an entry's level and log, with a short cut for a run from one log. */
export function memoizeHead<V>(compute: (entry: Entry) => V): (entry: Entry) => V {
  type Known = { level: string; log: string; severity: number; value: V };
  const byLevel = memoize(() => memoize((): { known?: Known } => ({})));
  let last: Known | undefined;
  return (entry) => {
    const { level, log, severity } = entry;
    if (last === undefined || log !== last.log || level !== last.level || severity !== last.severity) {
      const place = byLevel(level)(log);
      if (place.known?.severity !== severity)
        place.known = { level: intern(level), log: intern(log), severity, value: compute(entry) };
      last = place.known;
    }
    return last.value;
  };
}
