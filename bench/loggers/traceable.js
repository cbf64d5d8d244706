// patchlog with a log that the build plugin can trace to `getLog`.
import { getLog } from "patchlog";
import { open as openPatchlog } from "./patchlog.js";

const log = getLog("app.module0");

export const open = (options) => ({
  ...openPatchlog(options),
  write: (_, msg, fields) => log.info(msg, fields),
});
