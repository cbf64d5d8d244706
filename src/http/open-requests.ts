// The requests that still owe their closing entry, so that the end of the process can ask for it.

import { atExit } from "../process/exit.js";

export interface OpenRequest {
  /** Writes the closing entry, since the process is ending. Never throws. */
  exit(): void;
}

/** A response that is never read, or a stand-in that never finishes, stays open for good. The oldest are forgotten. */
const MAX_OPEN = 100_000;

export const PROCESS_ENDED = "The process ended before the response was complete";

const open = new Set<OpenRequest>();
let isHooked = false;

function closeAll(): void {
  isHooked = false;
  for (const request of open) request.exit();
}

export function noteOpen(request: OpenRequest): void {
  if (open.size >= MAX_OPEN) open.delete(open.values().next().value as OpenRequest);
  open.add(request);
  if (isHooked) return;
  isHooked = true;
  atExit(closeAll);
}

export function noteClosed(request: OpenRequest): void {
  open.delete(request);
}
