// Makes a ring, or one of another size. That is done beside it, so that a full disk or a kill leaves the old one as it is.

import { checkRoom, PIECE_BYTES, writeAt, writeZeros } from "../file/blocks.js";
import { Hold } from "../file/holds.js";
import { RING_HEADER, ringHeader } from "./format.js";
import type { RingReader } from "./reader.js";

/** Copies a stretch of a ring, and returns where it ends in the copy. */
export function copyStretch(
  ring: RingReader,
  from: number,
  to: number,
  fd: number,
  position: number,
): number {
  for (let at = from; at < to; at += PIECE_BYTES)
    writeAt(fd, ring.bytes(at, Math.min(PIECE_BYTES, to - at)), position + at - from);
  return position + to - from;
}

/** Copies the latest frames that fit, and returns where they end. */
function copyLatest(old: RingReader, fd: number, size: number): number {
  const runs = old.runs();
  let excess = runs.reduce((sum, { at, end }) => sum + end - at, RING_HEADER - size);
  let position = RING_HEADER;
  for (const { at, end } of runs) {
    let from = excess >= end - at ? end : at;
    if (from < end)
      for (const frame of old.frames(at, end)) {
        if (from - at >= excess) break;
        from = frame.end;
      }
    excess -= from - at;
    position = copyStretch(old, from, end, fd, position);
  }
  return position;
}

/** A hidden file beside `path` that is a whole ring, with all its blocks written and the latest entries of `old`. */
export function draftRing(path: string, size: number, old: RingReader | undefined): Hold {
  checkRoom(path, size);
  const draft = Hold.create(path, "ring");
  try {
    writeAt(draft.fd, ringHeader(size), 0);
    writeZeros(draft.fd, old ? copyLatest(old, draft.fd, size) : RING_HEADER, size);
    return draft;
  } catch (error) {
    draft.release();
    throw error;
  }
}
