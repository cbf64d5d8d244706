const MAX_KEYS = 4096;

/** Remembers the results of `compute`. It starts over when full, so that unique keys cannot fill the heap. */
export function memoize<V>(compute: (key: string) => V): (key: string) => V {
  const known = new Map<string, V>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      if (known.size >= MAX_KEYS) known.clear();
      value = compute(key);
      known.set(key, value);
    }
    return value;
  };
}

/** The same for what depends on an entry's level and log, with a short cut for a run from one log. */
export function memoizeHead<V>(
  compute: (level: string, log: string) => V,
): (level: string, log: string) => V {
  const byLevel = memoize((level) => memoize((log) => compute(level, log)));
  let lastLevel: string | undefined;
  let lastLog: string | undefined;
  let last: V;
  return (level, log) => {
    if (log !== lastLog || level !== lastLevel) {
      last = byLevel(level)(log);
      lastLevel = level;
      lastLog = log;
    }
    return last;
  };
}
