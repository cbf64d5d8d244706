import type { Entry, Fields } from "../contract/entry.js";
import { sharedHub } from "./hub.js";
import { WARN } from "./levels.js";

export const OWN_LOG = "patchlog";

/** An entry in which patchlog itself speaks. */
export const createNote = (msg: string, fields: Fields = {}): Entry => ({
  time: Date.now(),
  level: "warn",
  severity: WARN,
  log: OWN_LOG,
  msg,
  fields,
  thread: sharedHub().thread,
});

/** "1 entry", "2 entries". */
export const countEntries = (count: number): string => `${count} ${count === 1 ? "entry" : "entries"}`;
