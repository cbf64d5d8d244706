// The first release of `patchlog/http` shares no marks with other copies, and logs every request that it is given.
// So this copy gives way to it, whichever comes first.

import type { Incoming, Method } from "./messages.js";

/** That release wraps a request's `emit`, so the slow search is made only if it is not the one that is `expected`. */
export const isLoggedByFirstRelease = (req: Incoming, expected: Method | undefined): boolean =>
  req.emit !== expected &&
  Object.getOwnPropertySymbols(req).some(({ description }) => description === "patchlog");
