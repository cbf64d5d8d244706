// `patchlog` under the `browser` condition: the same core, without files and sockets.
import "./platform/browser-default.js";

export { toConsole } from "./appenders/browser-console.js";
export * from "./common.js";
export { captureConsole, configure, defineType } from "./platform/browser-default.js";
export { createManager, type Manager } from "./platform/browser-manager.js";
