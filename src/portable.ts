// The exports that are the same on every platform.

export { toBatch } from "./appenders/batch.js";
export type { BatchOptions } from "./appenders/batcher.js";
export { type HttpOptions, toHttp } from "./appenders/http/index.js";
export { type MemoryOptions, type MemoryOutput, toMemory } from "./appenders/memory/index.js";
export { toOpenTelemetry } from "./appenders/opentelemetry/index.js";
export type { BufferOption, ConsoleOptions } from "./appenders/options.js";
export type { AttachOptions } from "./attach/allow.js";
export { type ErrorCode, PatchlogError } from "./checks/error.js";
export type { Size } from "./checks/options.js";
export type { AppenderConfig, Config, PartConfig, RuleConfig, TypeFactory } from "./config/types.js";
export type { Threshold } from "./contract/entry.js";
export {
  type Filter,
  type FilterInput,
  type Modifier,
  type Output,
  type OutputObject,
  STOP,
} from "./contract/parts.js";
export { createFormatter } from "./formats/format.js";
export { type Hexdump, hexdump } from "./formats/hexdump.js";
export type { Format, FormatOptions } from "./formats/options.js";
export { asNest, type NestLogger } from "./integrations/as-nest.js";
export type { PinoRedactOptions } from "./integrations/pino/hiding.js";
export { asPino, type PinoLogger } from "./integrations/pino/index.js";
export type { PinoOptions } from "./integrations/pino/settings.js";
export * from "./log/index.js";
export type {
  AppenderOptions,
  AppenderStats,
  ConnectionRule,
  ConnectOptions,
  DeadlineOptions,
  Explanation,
  Handle,
  LogSelection,
  ManagerOptions,
  ModifierOptions,
  OverrideOptions,
  Patterns,
  Reason,
  StartupOptions,
} from "./manager/types.js";
export { byField, byThread, byTimeOfDay, type TimeOfDayOptions } from "./modifiers/filters.js";
export { prefix } from "./modifiers/prefix.js";
export { type RateLimitOptions, rateLimit } from "./modifiers/rate-limit.js";
export { type RedactOptions, redact } from "./modifiers/redact/index.js";
export { type SampleOptions, sample } from "./modifiers/sample.js";
export { traceIds } from "./modifiers/trace-ids.js";
export { truncate } from "./modifiers/truncate.js";
export * from "./platform/default.js";
export { snapshot, type WritableEntry } from "./values/snapshot.js";
