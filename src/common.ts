// The exports that are the same on every platform.
export { type MemoryOptions, type MemoryOutput, toMemory } from "./appenders/memory.js";
export { toOpenTelemetry } from "./appenders/opentelemetry.js";
export type { ConsoleOptions } from "./appenders/options.js";
export type { Config, TypeFactory } from "./config/types.js";
export type { Format } from "./formats/encoder.js";
export { createFormatter } from "./formats/format.js";
export { type Hexdump, hexdump } from "./formats/hexdump.js";
export * from "./functions.js";
export { asPino, type PinoLogger } from "./integrations/as-pino.js";
export { type ErrorCode, PatchlogError } from "./log/errors.js";
export { getLog } from "./log/index.js";
export {
  type Filter,
  type FilterInput,
  type Modifier,
  type Output,
  type OutputObject,
  STOP,
} from "./log/parts.js";
export { snapshot } from "./log/snapshot.js";
export type { Entry, Fields, Level, Log, LogMethod, Site } from "./log/types.js";
export type {
  AppenderOptions,
  AppenderStats,
  ConnectionRule,
  Explanation,
  Handle,
  LogSelection,
  Patterns,
  Reason,
} from "./manager/types.js";
export { byField, byThread, byTimeOfDay, sample } from "./modifiers/filters.js";
export { prefix } from "./modifiers/prefix.js";
export { rateLimit } from "./modifiers/rate-limit.js";
export { type RedactOptions, redact } from "./modifiers/redact.js";
export { truncate } from "./modifiers/truncate.js";
