import { cachingRoute, drain } from "./cache.js";
import { createHub, type Hub, type Route } from "./hub.js";
import { WARN } from "./levels.js";
import { copyEntry } from "./snapshot.js";
import { escapeControls } from "./text.js";
import type { Entry } from "./types.js";
import { errorFields, isError } from "./values.js";

const SLOT: unique symbol = Symbol.for("patchlog.hub.v1");

const print = (line: string): void => console.error("%s", escapeControls(line));

/** Just enough for the values of a snapshot to come through `JSON.stringify`. */
function toJson(_: string, value: unknown): unknown {
  if (isError(value)) return errorFields(value);
  if (value instanceof Map || value instanceof Set) return [...value];
  const exact = /^(obj|boo|und)/.test(typeof value) ? !(value instanceof RegExp) : Number.isFinite(value);
  return exact ? value : String(value);
}

function printEntry({ time, level, severity, log, msg, fields }: Entry): void {
  if (severity < WARN) return;
  print(
    `${new Date(time).toISOString()} ${level.toUpperCase()} ${log} ${msg} ${JSON.stringify(fields, toJson)}`,
  );
}

/** The hub as it is until `patchlog` is loaded: it caches, and once released prints `warn` and above. */
function createLibraryHub(): Hub {
  const hub = createHub();
  const { cache } = hub;
  const printing: Route = {
    min: WARN,
    send: (entry, complete) => printEntry(copyEntry(complete?.() ?? entry, cache)),
  };
  hub.route = () => (cache.closed ? printing : cachingRoute(cache, -Infinity));
  hub.report = (_, message) => print(`patchlog: ${message}`);
  cache.release = () => {
    hub.epoch++;
    drain(cache, (item) => printEntry(item.entry));
  };
  return hub;
}

/** The hub of the default manager, shared by every copy of patchlog in this thread. */
export function sharedHub(): Hub {
  const slots = globalThis as { [SLOT]?: Hub };
  slots[SLOT] ??= createLibraryHub();
  return slots[SLOT];
}
