// The one encoder of JSON lines. All that is the same from entry to entry is encoded once.

import type { Entry, Fields, Site } from "../../contract/entry.js";
import type { Censor, Layers } from "../../log/layers.js";
import { areApart, isInLayers, type LayeredEntry, plain } from "../../log/layers.js";
import { errorFields } from "../../values/errors.js";
import { escapeControls } from "../../values/escape.js";
import { isValueKey } from "../../values/named.js";
import type { Piece } from "../bytes/bytes.js";
import { type Bytes, toPiece } from "../bytes/bytes.js";
import { quote } from "../bytes/strings.js";
import type { Encode } from "../fit.js";
import { memoize, memoizeHead } from "../memo.js";
import { shorten } from "../names.js";
import { createEpochTime, createIsoTime } from "../time.js";
import type { Key } from "./keys.js";
import { createKey } from "./keys.js";
import { writeMessage } from "./messages.js";
import { ownKeysOf } from "./own-keys.js";
import type { Move, Shape } from "./shape.js";
import { ISO_TIME, MESSAGE } from "./shape.js";
import { writeMembers } from "./value.js";

const [OPEN, LINE_END] = [0x7b, toPiece("}\n")];

/** The inherited fields of a log as they were last written. */
interface Inherited {
  readonly fields: object;
  readonly censor: Censor | undefined;
  /** Missing if a value is an object, and so may change. */
  readonly piece: Piece | undefined;
}

/** The start of the lines of one log at one level. */
interface Head {
  /** Writes all up to the end of the time. */
  readonly writeStart: (out: Bytes, time: number) => void;
  readonly beforeMessage: Piece;
  readonly hasMessage: boolean;
  readonly afterMessage: Piece | undefined;
  /** Remembers the keys that the fields had; and for fields in several layers, those of each. */
  readonly owner: Key;
  readonly owners: Key[];
  inherited: Inherited | undefined;
}

// Shared by all heads that start alike, so that the time is encoded once for them.
const isoStart = memoize((before) => createIsoTime(`${before}"`, 'Z"'));
const epochStart = memoize(createEpochTime);

function compileHead(shape: Shape, { level, severity, log }: Entry): Head {
  const texts = ["", "", ""];
  let [part, time, hasMessage] = [0, undefined as unknown, false];
  for (const [key, value] of shape.head({ level: shorten(level), severity, log: shorten(log) })) {
    texts[part] += `,${quote(key)}:`;
    if (value === MESSAGE) {
      texts[part] += '"';
      [part, hasMessage] = [2, true];
    } else if (typeof value === "symbol") {
      [part, time] = [1, value];
    } else {
      texts[part] += escapeControls(JSON.stringify(value));
    }
  }
  const [start, middle, end] = texts as [string, string, string];
  return {
    writeStart: time === ISO_TIME ? isoStart(start) : time ? epochStart(start) : () => {},
    beforeMessage: toPiece(time ? middle : start),
    hasMessage,
    afterMessage: end ? toPiece(end) : undefined,
    owner: createKey(""),
    owners: [],
    inherited: undefined,
  };
}

/** Makes the encoder of a shape. It takes a `LayeredEntry` as it is. */
export function compileShape(shape: Shape): Encode {
  const own = ownKeysOf(shape);
  const headFor = memoizeHead((entry) => compileHead(shape, entry));
  const showError = shape.errorFields ?? errorFields;
  const threadKey = shape.thread === undefined ? undefined : toPiece(`,${quote(shape.thread)}:`);
  /** The build plugin's sites are constants, so each is encoded once. */
  const sitePieces = new WeakMap<Site, Piece>();

  const writeSite = (out: Bytes, site: Site): void => {
    const piece = sitePieces.get(site);
    if (piece) {
      out.piece(piece);
      return;
    }
    const start = out.length;
    writeMembers(out, shape.site(site));
    if (!out.isFull) sitePieces.set(site, out.pieceFrom(start));
  };

  const writeLayer = (out: Bytes, head: Head, layers: Layers, index: number): void => {
    head.owners[index] ??= createKey("");
    writeMembers(out, layers[index] as object, head.owners[index], own, layers);
  };

  const movesTo = (key: string): string | undefined => (shape.moves?.[key] as Move | undefined)?.key;

  const writeInherited = (out: Bytes, head: Head, layers: Layers, fields: Fields): void => {
    const { censor, length: start } = out;
    const isKnown = head.inherited?.fields === fields && head.inherited.censor === censor;
    if (isKnown && head.inherited?.piece) {
      out.piece(head.inherited.piece);
      return;
    }
    writeLayer(out, head, layers, 0);
    if (isKnown || out.isFull) return;
    // The name that a clashing key gets depends on the other layers, and so may the secrecy of a `value`.
    const isFixed = Object.entries(fields).every(
      ([key, value]) =>
        Object(value) !== value &&
        (!own(key) || (typeof value === "string" && movesTo(key))) &&
        !isValueKey(key),
    );
    head.inherited = { fields, censor, piece: isFixed ? out.pieceFrom(start) : undefined };
  };

  const writeLayers = (
    out: Bytes,
    head: Head,
    { layers, inherited, censor, censored }: LayeredEntry,
  ): void => {
    for (let index = 0; index < layers.length; index++) {
      out.censor = index < censored ? censor : undefined;
      if (index === 0 && inherited) writeInherited(out, head, layers, inherited);
      else writeLayer(out, head, layers, index);
    }
  };

  return (given, out) => {
    const layered = isInLayers(given) && areApart(given.layers) ? given : undefined;
    const entry = layered ?? plain(given);
    const head = headFor(entry);
    const start = out.length;
    out.errorFields = showError;
    head.writeStart(out, entry.time);
    out.piece(head.beforeMessage);
    if (head.hasMessage) writeMessage(out, layered?.censor ? layered.censor.text(entry.msg) : entry.msg);
    if (head.afterMessage) out.piece(head.afterMessage);
    if (entry.site) writeSite(out, entry.site);
    if (entry.thread && threadKey) {
      out.piece(threadKey);
      out.number(entry.thread);
    }
    if (layered && (layered.layers.length > 1 || layered.censor)) {
      writeLayers(out, head, layered);
    } else {
      const layers = layered ? layered.layers : [entry.fields];
      writeMembers(out, layers[0] as Fields, head.owner, own, layers);
    }
    // Every member has a comma in front, and the first of those becomes the brace.
    if (out.length === start) out.byte(OPEN);
    else out.array[start] = OPEN;
    out.piece(LINE_END);
  };
}
