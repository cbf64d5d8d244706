// The requests that still owe their closing entry, so that the end of the process can ask for it.
//
// They are the links of a list. A `Set` would do, but with an addition and a removal for each request it keeps
// building its table anew.

import { atExit } from "../process/exit.js";

export interface OpenRequest {
  /** Its neighbours, which only this file touches. */
  older: OpenRequest | undefined;
  newer: OpenRequest | undefined;
  /** Writes the closing entry, since the process is ending. Never throws. */
  exit(): void;
}

/** A response that is never read, or a stand-in that never finishes, stays open for good. The oldest are forgotten. */
const MAX_OPEN = 100_000;

export const PROCESS_ENDED = "The process ended before the response was complete";

let oldest: OpenRequest | undefined;
let newest: OpenRequest | undefined;
let count = 0;
let isHooked = false;

function closeAll(): void {
  isHooked = false;
  for (let request = oldest; request; request = oldest) {
    noteClosed(request);
    request.exit();
  }
}

export function noteOpen(request: OpenRequest): void {
  if (oldest && count >= MAX_OPEN) noteClosed(oldest);
  count++;
  request.older = newest;
  if (newest) newest.newer = request;
  else oldest = request;
  newest = request;
  if (isHooked) return;
  isHooked = true;
  atExit(closeAll);
}

/** Does nothing for a request that is not open. */
export function noteClosed(request: OpenRequest): void {
  const { older, newer } = request;
  if (!older && request !== oldest) return;
  count--;
  if (older) older.newer = newer;
  else oldest = newer;
  if (newer) newer.older = older;
  else newest = older;
  request.older = request.newer = undefined;
}
