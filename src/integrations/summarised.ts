// Arguments on their way to `util.format`.

import type { Fields } from "../contract/entry.js";
import { addExchange } from "../values/client-error.js";
import { blankError, errorFields } from "../values/errors.js";
import { put, read } from "../values/fields.js";
import { hasMethod, isError, isObject, kindOf } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { INSPECT, isPlainData, summaryOf } from "../values/unwrap.js";

/** As deep as `%o` looks into an object. */
const SHOWN_DEPTH = 5;
/** `%j` and `dir` may go to any depth. They are followed further while no more objects than this were met. */
const MAX_OBJECTS = 10_000;

/** What stands for a request, a handle or a client's error. May throw. */
function standInFor(value: object): Fields | string | undefined {
  if (isError(value)) return addExchange(value as Fields, {}) ? errorFields(value) : undefined;
  return isPlainData(value) ? undefined : summaryOf(value);
}

/** The objects that the console would show inside `value`. Through descriptors, as it runs no getter. */
function heldBy(value: object): object[] {
  const kind = kindOf(value);
  if (kind === "Bytes" || (value as Record<symbol, unknown>)[INSPECT]) return [];
  const own = Reflect.ownKeys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)?.value);
  const members =
    kind === "Map" || kind === "Set" ? [...(value as Map<unknown, unknown>).entries()].flat() : [];
  return own.concat(members).filter(isObject);
}

/** An empty object that the console takes for one of the same class. */
function blankLike(value: object): object {
  const blanks: Record<string, object> = { Array: [], Map: new Map(), Set: new Set() };
  const blank = isError(value) ? blankError() : (blanks[kindOf(value)] ?? {});
  return Object.setPrototypeOf(blank, Object.getPrototypeOf(value));
}

function fill(copy: object, value: object, shown: (inner: unknown) => unknown): void {
  const kind = kindOf(value);
  if (kind === "Map")
    for (const [key, item] of value as Map<unknown, unknown>)
      Map.prototype.set.call(copy, shown(key), shown(item));
  if (kind === "Set") for (const item of value as Set<unknown>) Set.prototype.add.call(copy, shown(item));
  for (const key of Reflect.ownKeys(value)) {
    const property = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    if ("value" in property) property.value = shown(property.value);
    else if (property.get) property.get = property.get.bind(value);
    Object.defineProperty(copy, key, { ...property, configurable: key !== "length" || kind !== "Array" });
  }
  if (kind === "Error") for (const key of ["stack", "message"]) put(copy, key, read(value, key), false);
  // These may read private fields, which only the original has.
  if (hasMethod(value, "toJSON"))
    put(copy, "toJSON", () => summarised((value as { toJSON(): unknown }).toJSON()), false);
  if (kind === "Object" && hasMethod(value, "toString") && value.toString !== Object.prototype.toString)
    put(copy, "toString", () => value.toString(), false);
}

/** `value` with summaries in the place of requests, handles and clients' errors, whose insides hold secrets. */
export function summarised(value: unknown): unknown {
  if (!isObject(value)) return value;
  const standIns = new Map<object, Fields | string>();
  // A Map's loop also visits what is added on the way, so this goes level by level.
  const met = new Map([[value, { depth: 0, holders: [] as object[] }]]);
  for (const [object, { depth }] of met) {
    if (depth > SHOWN_DEPTH && met.size > MAX_OBJECTS) break;
    const standIn = attempt(() => standInFor(object));
    if (standIn) standIns.set(object, standIn);
    if (typeof standIn === "string") continue;
    for (const inner of attempt(() => heldBy(standIn ?? object)) ?? []) {
      if (!met.has(inner)) met.set(inner, { depth: depth + 1, holders: [] });
      met.get(inner)?.holders.push(object);
    }
  }

  // Only what leads to a stand-in is copied. All copies exist before any is filled, as they may form a cycle.
  const changed = new Set(standIns.keys());
  const copies = new Map<unknown, unknown>();
  for (const object of changed) {
    for (const holder of met.get(object)?.holders ?? []) changed.add(holder);
    const source = standIns.get(object) ?? object;
    copies.set(object, isObject(source) ? (attempt(() => blankLike(source)) ?? {}) : source);
  }
  const shown = (inner: unknown): unknown => copies.get(inner) ?? inner;
  for (const object of changed) {
    const source = standIns.get(object) ?? object;
    if (isObject(source)) attempt(() => fill(shown(object) as object, source, shown));
  }
  return shown(value);
}
