// OpenTelemetry's active context, through the global that version 1 of its API keeps.

const API = Symbol.for("opentelemetry.js.api.1");
const SPAN = Symbol.for("OpenTelemetry Context Key SPAN");

interface TraceContext {
  getValue(key: symbol): { spanContext(): SpanIds } | undefined;
}

export interface SpanIds {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
}

export const activeContext = (): TraceContext | undefined =>
  (globalThis as { [API]?: { context?: { active(): TraceContext } } })[API]?.context?.active();

/** The ids of the active span. The API's stand-in for none has only zeros. */
export function activeSpan(): SpanIds | undefined {
  const ids = activeContext()?.getValue(SPAN)?.spanContext();
  return ids && /[^0]/.test(ids.traceId) ? ids : undefined;
}
