import type { Entry, Fields } from "../contract/entry.js";
import { Copier } from "./copier.js";
import { MAX_ENTRY_BYTES } from "./limits.js";

/** How a copy is bounded, and who is told of its size. */
export interface CopyOptions {
  /** About how many bytes its written form may take. */
  readonly room?: number;
  /** How many items of a list are kept. */
  readonly items?: number;
  /** Grows by roughly the memory that the copy holds. */
  readonly meter?: { bytes: number };
}

/** A copy of an entry that shares nothing with the caller's objects, and is safe to read. */
export function copyEntry(entry: Entry, { room = MAX_ENTRY_BYTES, items, meter }: CopyOptions = {}): Entry {
  // The fields are sure of half the room. The message gets the other half, and what they leave.
  const copier = new Copier(room - Math.min(entry.msg.length, room / 2), items);
  const fields = copier.fields(entry.fields);
  copier.addRoom(Math.min(entry.msg.length, room / 2) + 2);
  const msg = copier.value(entry.msg) as string;
  if (meter) meter.bytes += copier.bytes;
  return { ...entry, msg, fields };
}

/** An entry that is its holder's own, and so may be changed. */
export type WritableEntry = { -readonly [Key in keyof Entry]: Key extends "fields" ? Fields : Entry[Key] };

/** A deep copy of an entry, to keep or to change: it shows the values as they are now. */
export const snapshot = (entry: Entry): WritableEntry => copyEntry(entry);
