// patchlog with a log that the build plugin can trace to `getLog`.
import { getLog } from "patchlog";
import { open as openPatchlog } from "./patchlog.js";

const log = getLog("app.module0");

export const open = async (options, shape) => ({
  ...(await openPatchlog(options, shape)),
  write: (_, msg, fields) => log.info(msg, fields),
});
