import type { Shape } from "./shape.js";
import { ISO_TIME, MESSAGE } from "./shape.js";

/** patchlog's own line. */
export const STANDARD: Shape = {
  head: ({ level, log }) => [
    ["time", ISO_TIME],
    ["level", level],
    ["logger", log],
    ["msg", MESSAGE],
  ],
  site: (site) => ({ site }),
  thread: "thread",
  keys: ["time", "level", "logger", "msg", "site", "thread"],
};
