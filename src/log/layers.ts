// An entry whose fields are still in the layers that they came in. Merging them, and copying them to redact
// them, costs more than writing them. So built-in parts take the layers as they are, and everything else gets
// the plain entry, which is made at most once.

import type { Entry, Fields, Site } from "../contract/entry.js";
import { type Filter, type Modifier, type Output, TRAITS, type Traits, traitsOf } from "../contract/parts.js";
import { mergeFields, type Trail } from "../values/fields.js";

/** What is to become of the value under a key. `unusual` calls for the plain entry. */
export type Verdict = "keep" | "hide" | "ask-path" | "unusual";

/** Redaction in steps, for a format to apply while it writes. */
export interface Censor {
  /** The whole of it at once, on a copy. The steps below come to the same. */
  entry(entry: Entry): Entry;
  verdictOn(key: string): Verdict;
  /** The verdict on every item of a list. */
  readonly itemVerdict: Verdict;
  hidesPath(trail: Trail): boolean;
  text(text: string): string;
  /** A redacted copy of the value at the end of `trail`, which stands inside `ancestors`. */
  copy(value: unknown, trail: Trail, ancestors: readonly object[]): unknown;
}

/** From the weakest to the strongest: inherited, context, bound, the call's own, and any that modifiers added. */
export type Layers = readonly Readonly<Fields>[];

export class LayeredEntry implements Entry {
  declare readonly time: number;
  declare readonly level: string;
  declare readonly severity: number;
  declare readonly log: string;
  declare readonly msg: string;
  declare readonly thread: number;
  declare readonly site: Site | undefined;
  declare readonly layers: Layers;
  /** The first layer, if it is from `setFields`, and so the same for many entries. */
  declare readonly inherited: Fields | undefined;
  /** Still to be applied to the message, and to the first `censored` layers. */
  declare censor: Censor | undefined;
  declare censored: number;
  /** The plain entry, once it has been made. */
  declare made: Entry | undefined;

  constructor(
    time: number,
    level: string,
    severity: number,
    log: string,
    msg: string,
    thread: number,
    site: Site | undefined,
    layers: Layers,
    inherited: Fields | undefined,
  ) {
    this.time = time;
    this.level = level;
    this.severity = severity;
    this.log = log;
    this.msg = msg;
    this.thread = thread;
    this.site = site;
    this.layers = layers;
    this.inherited = inherited;
    this.censor = undefined;
    this.censored = 0;
    this.made = undefined;
  }

  /** The same entry with other layers, or with redaction to come. */
  with(layers: Layers, censor: Censor | undefined, censored: number): LayeredEntry {
    const { time, level, severity, log, msg, thread, site, inherited } = this;
    const entry = new LayeredEntry(time, level, severity, log, msg, thread, site, layers, inherited);
    entry.censor = censor;
    entry.censored = censored;
    return entry;
  }

  get fields(): Readonly<Fields> {
    return plain(this).fields;
  }
}

/** The layers that there are. Each list is spelt out, as one that grows takes several times the memory. */
export function stack(
  inherited: Fields | undefined,
  context: Fields | undefined,
  bound: Fields | undefined,
  own: Fields,
): Layers {
  const first = inherited ?? context ?? bound;
  if (!first) return [own];
  if (inherited && context && bound) return [inherited, context, bound, own];
  const last = bound ?? context;
  return last && last !== first ? [first, last, own] : [first, own];
}

/** The traits of a part that takes a `LayeredEntry`. */
export const TAKES_LAYERS: Traits = { entryClass: LayeredEntry };

export const takesLayers = (part: Output | Filter | Modifier): boolean =>
  traitsOf(part)?.entryClass === LayeredEntry;

/** Marks a built-in filter or modifier as one that takes a `LayeredEntry`. */
export const takingLayers = <T extends Filter | Modifier>(part: T, traits?: Traits): T =>
  Object.assign(part, { [TRAITS]: { ...traits, ...TAKES_LAYERS } });

function makePlain({
  time,
  level,
  severity,
  log,
  msg,
  thread,
  site,
  layers,
  censor,
  censored,
}: LayeredEntry): Entry {
  const fields = mergeFields(censor ? layers.slice(0, censored) : layers);
  const entry = site
    ? { time, level, severity, log, msg, fields, thread, site }
    : { time, level, severity, log, msg, fields, thread };
  if (!censor) return entry;
  const hidden = censor.entry(entry);
  return censored === layers.length
    ? hidden
    : { ...hidden, fields: mergeFields([hidden.fields, ...layers.slice(censored)]) };
}

/** The entry as the application's functions get it. */
export function plain(entry: Entry): Entry {
  if (!(entry instanceof LayeredEntry)) return entry;
  entry.made ??= makePlain(entry);
  return entry.made;
}

/** Whether an entry is in layers, and nothing has needed it plain. */
export const isInLayers = (entry: Entry): entry is LayeredEntry =>
  entry instanceof LayeredEntry && !entry.made;

/** The entry after redaction, which is put off if it can be. */
export const withCensor = (entry: Entry, censor: Censor): Entry =>
  isInLayers(entry) && !entry.censor
    ? entry.with(entry.layers, censor, entry.layers.length)
    : censor.entry(plain(entry));

export const hasField = (entry: Entry, key: string): boolean =>
  (isInLayers(entry) ? entry.layers : [entry.fields]).some((layer) => Object.hasOwn(layer, key));

/** The entry with further fields, which win over its own. */
export const withFields = (entry: Entry, fields: Fields): Entry =>
  isInLayers(entry)
    ? entry.with([...entry.layers, fields], entry.censor, entry.censored)
    : { ...plain(entry), fields: mergeFields([entry.fields, fields]) };

const SLOTS = 1024;
/** For each rough hash of a key, the number of the last check that met one. */
const metIn = new Float64Array(SLOTS);
let checks = 0;

/** Whether writing the layers one after the other gives what merging them would. Runs no getter. */
export function areApart(layers: Layers): boolean {
  if (layers.length < 2) return true;
  const check = ++checks;
  for (let index = 0; index < layers.length; index++) {
    for (const key in layers[index]) {
      const { length } = key;
      const first = length && key.charCodeAt(0);
      // An object puts keys that are numbers first.
      if (first >= 0x30 && first <= 0x39) return false;
      const slot = length && (length * 131 + first * 31 + key.charCodeAt(length - 1)) & (SLOTS - 1);
      if (metIn[slot] === check && isRepeated(key, layers)) return false;
      metIn[slot] = check;
    }
  }
  return true;
}

function isRepeated(key: string, layers: Layers): boolean {
  let count = 0;
  for (const layer of layers) if (Object.hasOwn(layer, key)) count++;
  return count > 1;
}
