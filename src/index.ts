// `patchlog` for Node and the runtimes that offer its modules.
import "./platform/node-default.js";

export { toConsole } from "./appenders/console.js";
export { type FileOptions, type FileOutput, toFile } from "./appenders/file/index.js";
export type { RotateOptions } from "./appenders/file/rotate-options.js";
export { type StreamOptions, toStream } from "./appenders/stream.js";
export * from "./common.js";
export { configure, defineType, loadConfig } from "./platform/node-default.js";
export { createManager, type Manager } from "./platform/node-manager.js";
