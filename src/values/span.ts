// OpenTelemetry's active context, through the global that version 1 of its API keeps.

const API = Symbol.for("opentelemetry.js.api.1");
const SPAN = Symbol.for("OpenTelemetry Context Key SPAN");
const SUPPRESS = /* @__PURE__ */ Symbol.for("OpenTelemetry SDK Context Key SUPPRESS_TRACING");

interface TraceContext {
  getValue(key: symbol): { spanContext(): SpanIds } | undefined;
  setValue(key: symbol, value: unknown): TraceContext;
}

interface ContextManager {
  active(): TraceContext;
  with<T>(context: TraceContext, fn: () => T): T;
}

export interface SpanIds {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

type Host = { [API]?: { context?: ContextManager } };

export const activeContext = (): TraceContext | undefined => (globalThis as Host)[API]?.context?.active();

/** Runs `fn` as the SDK runs its own exporters: no span is recorded, and none is passed on in a header. */
export function withoutTracing<T>(fn: () => T): T {
  const manager = (globalThis as Host)[API]?.context;
  return manager ? manager.with(manager.active().setValue(SUPPRESS, true), fn) : fn();
}

/** The ids of the active span. The API's stand-in for none has only zeros. */
export function activeSpan(): SpanIds | undefined {
  const ids = activeContext()?.getValue(SPAN)?.spanContext();
  return ids && /[^0]/.test(ids.traceId) ? ids : undefined;
}
