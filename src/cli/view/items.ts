// The lines of an input as entries.

import { setTimeout as delay } from "node:timers/promises";
import { jsonOf } from "../../formats/json/value.js";
import type { EntryReader } from "../../reading/reader.js";
import { cut } from "../../values/limits.js";
import { messageOf } from "../../values/thrown.js";
import { complain } from "../print.js";
import type { Input } from "./input.js";
import type { Item } from "./merge.js";

/** How long an entry in text waits for further lines before it is shown. */
const PATIENCE_MS = 100;

const PAUSE = Symbol("pause");

async function untilPause<T>(next: Promise<T>): Promise<T | typeof PAUSE> {
  const timer = new AbortController();
  // The turn after the timer, so that input which came while this process was busy is read first.
  const pause = delay(PATIENCE_MS, undefined, timer).then(() => delay(1, PAUSE, timer));
  try {
    return await Promise.race([next, pause]);
  } finally {
    timer.abort();
  }
}

let mentioned = false;

function mentionUnreadTime({ name }: Input, { unreadTime }: EntryReader): void {
  if (mentioned || unreadTime === undefined) return;
  mentioned = true;
  complain(
    "warning",
    `${name}: ${cut(jsonOf(unreadTime), 60)} cannot be read as a time, so it and its like stay fields. ` +
      "A time is ISO 8601, as from journalctl -o short-iso-precise, or counts from 1970.",
  );
}

async function* read(input: Input, reader: EntryReader): AsyncGenerator<Item[]> {
  if (input.isOwn) reader.isJournal ??= false;
  const batches = input.read()[Symbol.asyncIterator]();
  for (let next = batches.next(); ; ) {
    const result = reader.isWaiting && input.mayPause ? await untilPause(next) : await next;
    const items: Item[] = [];
    if (result === PAUSE) {
      reader.settle(items);
      yield items;
      continue;
    }
    if (result.done) return;
    for (const line of result.value) {
      if (typeof line === "string") {
        reader.push(line, items);
      } else {
        reader.settle(items);
        items.push(line);
      }
    }
    if (input.mayPause) reader.settleIdle(items, performance.now(), PATIENCE_MS);
    mentionUnreadTime(input, reader);
    yield items;
    next = batches.next();
  }
}

/** An input that fails is reported, and the others go on. */
export async function* itemsOf(input: Input, reader: EntryReader): AsyncGenerator<Item[]> {
  try {
    yield* read(input, reader);
  } catch (error) {
    process.exitCode = 1;
    complain("patchlog", `${input.name}: ${messageOf(error)}`);
  }
  const last: Item[] = [];
  if (input.follows) reader.settle(last);
  else reader.end(last);
  mentionUnreadTime(input, reader);
  yield last;
}
