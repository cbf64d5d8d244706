// `patchlog` for Node and the runtimes that offer its modules.
export { toConsole } from "./appenders/console.js";
export { type FileOptions, type FileOutput, toFile } from "./appenders/file/index.js";
export type { RotateOptions } from "./appenders/file/rotate-options.js";
export type { FileBufferOption } from "./appenders/options.js";
export { toParent } from "./appenders/parent/index.js";
export { type RingFileOptions, toRingFile } from "./appenders/ring/index.js";
export { type StreamOptions, toStream } from "./appenders/stream.js";
export { type SyslogOptions, toSyslog } from "./appenders/syslog/index.js";
export type { TlsOptions } from "./appenders/syslog/links.js";
export { toTransport } from "./appenders/transport/index.js";
export type { LoadOptions } from "./config/file/load.js";
export { type AsStreamOptions, asStream } from "./integrations/as-stream.js";
export * from "./platform/node-default.js";
export { createManager, type Manager } from "./platform/node-manager.js";
export * from "./portable.js";
