// `patchlog` under the `browser` condition: the same core, without files and sockets.
export { toConsole } from "./appenders/browser-console.js";
export * from "./platform/browser-default.js";
export { createManager, type Manager } from "./platform/browser-manager.js";
export * from "./portable.js";
