// What a shape does with the fields that it has a use for, or whose names it has taken. All that depends on the
// key alone is worked out once.

import type { Fields } from "../../contract/entry.js";
import type { Layers } from "../../log/layers.js";
import { Copier } from "../../values/copier.js";
import { errorFields, errorIn } from "../../values/errors.js";
import { freeKey, put } from "../../values/fields.js";
import { isError, isObject, isRecord } from "../../values/kinds.js";
import { MAX_ENTRY_BYTES } from "../../values/limits.js";
import { isPlainData } from "../../values/unwrap.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";
import { memoize } from "../memo.js";
import { standsForObject } from "./ecs-details.js";
import type { Key, OwnKeys } from "./keys.js";
import { keyFor } from "./keys.js";
import type { Move, Moves, Shape } from "./shape.js";
import { enclose, writeJson, writeKey } from "./value.js";

/** Writes a field's value under the shape's keys, and gives what is left of it. */
type Mover = (out: Bytes, value: unknown) => unknown;

const isFields = (value: unknown): value is Fields => isRecord(value) && isPlainData(value);

/** A value as a snapshot has it, so that what moves is the same whether or not the entry was copied on its way. */
const asData = (value: unknown): unknown =>
  isObject(value) && !isPlainData(value) && !isError(value)
    ? new Copier(MAX_ENTRY_BYTES).value(value)
    : value;

function scalarMover({ key, write }: Move): Mover {
  const piece = toPiece(`,${quote(key)}:`);
  return (out, value) => {
    if (!isScalar(value)) return value;
    const moved = write ? write(value) : value;
    if (moved === undefined) return value;
    out.piece(piece);
    writeJson(out, moved);
    return undefined;
  };
}

function partsMover(field: string, { parts, under }: Moves): Mover {
  const movers = new Map(Object.entries(parts).map(([part, move]) => [part, scalarMover(move)]));
  const opening = under && toPiece(`,${quote(under)}:`);
  return (out, value) => {
    const error = field === "err" ? errorIn(value) : undefined;
    if (field === "err" ? !error : !isFields(value)) return value;
    const source = error ? errorFields(error) : (value as Fields);
    const before = out.length;
    if (opening) out.piece(opening);
    const start = out.length;
    let rest: Fields | undefined;
    for (const part in source) {
      const mover = movers.get(part);
      const left = mover ? mover(out, asData(source[part])) : source[part];
      if (left === undefined) continue;
      rest ??= {};
      if (part === "__proto__") put(rest, part, left);
      else rest[part] = left;
    }
    if (out.length === start) {
      out.length = before;
      return value;
    }
    if (opening) enclose(out, start);
    return rest;
  };
}

/** Whether a value is in the way, in the line of these fields. */
type Test = (value: unknown, layers: Layers) => boolean;

/** A key of the shape, and whether a line has it. */
type Claim = [key: string, holds: Test];

const isScalar = (value: unknown): value is string | number =>
  typeof value === "string" || typeof value === "number";

function claimsOf([field, move]: [string, Move | Moves]): Claim[] {
  const claim = ({ key, shared }: Move, part?: string): Claim => [
    key,
    (_, layers) =>
      !shared ||
      layers.some((layer) => isScalar(asData(part ? (layer[field] as Fields)?.[part] : layer[field]))),
  ];
  if ("key" in move) return [claim(move)];
  return move.under
    ? [claim({ key: move.under })]
    : Object.entries(move.parts).map(([part, inner]) => claim(inner, part));
}

/**
 * Makes the test of whether a value under `key` gets in the way of the shape. With dotted keys, `log: { level }`
 * passes for `log.level`, and `log: "text"` leaves no place for it, but `log: { other }` is fine.
 */
function clashTest(key: string, claims: readonly Claim[], shape: Shape): Test | false {
  const same = claims.find(([other]) => other === key);
  if (same) return same[1];
  const below = claims.filter(([other]) => shape.dotted && other.startsWith(`${key}.`));
  const needsObject = shape.needsObject?.(key);
  if (below.length === 0 && !needsObject) return false;
  const inner = memoize((part) => clashTest(`${key}.${part}`, below, shape));
  const test: Test = (value, layers) => {
    if (needsObject && isScalar(value)) return true;
    if (!isFields(value))
      return (
        below.some(([, holds]) => holds(value, layers)) ||
        (!!needsObject && !standsForObject(value, (item) => isFields(item) && !test(item, layers)))
      );
    for (const part in value) {
      const clashes = inner(part);
      if (clashes !== false && clashes(asData(value[part]), layers)) return true;
    }
    return false;
  };
  return test;
}

export function ownKeysOf(shape: Shape): OwnKeys {
  const { keys, moves = {} } = shape;
  const claims = [...keys.map((key): [string, Move] => [key, { key }]), ...Object.entries(moves)].flatMap(
    claimsOf,
  );

  const isTaken = (name: string, layers: Layers): boolean =>
    claims.some(([key]) => key === name) ||
    layers.some((layer) => Object.prototype.propertyIsEnumerable.call(layer, name));

  /** Makes a function that gives the field `key` a name that is new to a line. It is nearly always the same one. */
  const renamer = (key: string): ((layers: Layers) => Key) => {
    const among = (layers: Layers): Key =>
      keyFor(freeKey({}, key, (name) => name === key || isTaken(name, layers)));
    const usual = among([]);
    return (layers) => {
      for (const layer of layers) if (Object.hasOwn(layer, usual.text)) return among(layers);
      return usual;
    };
  };

  return memoize((field) => {
    const move = Object.hasOwn(moves, field) ? moves[field] : undefined;
    const clashes = clashTest(field, claims, shape);
    if (!move && !clashes) return false;
    const mover = move && ("key" in move ? scalarMover(move) : partsMover(field, move));
    const [own, rename] = [keyFor(field), renamer(field)];
    return (out, value, layers) => {
      const start = out.length;
      let key = own;
      let rest = value;
      try {
        rest = asData(value);
        if (mover) rest = mover(out, rest);
        if (rest === undefined) return;
        if (clashes !== false && clashes(rest, layers)) key = rename(layers);
      } catch {
        // A getter threw. As an ordinary field, only its own value is spoilt.
        [out.length, key, rest] = [start, clashes ? rename(layers) : own, value];
      }
      if (key.piece) out.piece(key.piece);
      else writeKey(out, key.text);
      writeJson(out, rest, key);
    };
  });
}
