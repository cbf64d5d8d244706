// A ring takes one writer at a time, who shows that by a hold beside it.

import { unlinkSync } from "node:fs";
import { attempt } from "../../values/thrown.js";
import { sleep } from "../descriptor.js";
import { type FoundHold, findHolds, Hold } from "../file/holds.js";
import { hasOwnId } from "../file/maker.js";
import { Refusal } from "../file/retry.js";

/** At set-up. A rival may be one that is giving way too, or one that has just been killed. */
export const PATIENT = 8;

/** The holds of others that may be alive. Removes those of the dead. */
function rivalsOf(path: string, own?: Hold): FoundHold[] {
  const others = findHolds(path, "ring").filter((other) => other.path !== own?.path);
  for (const other of others) if (other.state === "dead") attempt(() => unlinkSync(other.path));
  return others.filter(({ state }) => state !== "dead");
}

function objectionTo(rivals: FoundHold[]): Error {
  // Another copy of patchlog, as after a hot reload, closes its output once this one has replaced it.
  const strangers = rivals.filter(({ maker }) => !hasOwnId(maker));
  if (strangers.length === 0) return new Error("another output of this process has it");
  return strangers.some(({ state }) => state === "running")
    ? new Refusal("another writer is using it, and a ring takes only one. Give each process its own path")
    : new Error(
        "another writer may still be using it, and counts as dead after a minute with no sign of life",
      );
}

/** Announces this writer and then looks for others, so that of two at least one gives way. */
export function claim(path: string, tries: number): Hold {
  for (let left = tries - 1; ; left--) {
    // It looks first too, as a waiting writer that was killed with a hold would make the next one wait anew.
    let rivals = rivalsOf(path);
    if (rivals.length === 0) {
      const hold = Hold.create(path, "ring");
      try {
        rivals = rivalsOf(path, hold);
      } catch (error) {
        hold.release();
        throw error;
      }
      if (rivals.length === 0) return hold;
      hold.release();
    }
    if (left === 0) throw objectionTo(rivals);
    sleep(Math.random() * 10);
  }
}
