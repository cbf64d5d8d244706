import type { Modifier } from "../contract/parts.js";
import { hasField, takingLayers, withFields } from "../log/layers.js";
import { activeSpan } from "../values/span.js";

/**
 * A modifier that adds `trace_id`, `span_id` and `trace_flags` of the OpenTelemetry span that was active at
 * the call. With no span, or for an entry that has a `span_id` already, it changes nothing.
 */
export function traceIds(): Modifier {
  const modifier: Modifier = (entry) => {
    const span = activeSpan();
    if (!span || hasField(entry, "span_id")) return entry;
    const trace_flags = (span.traceFlags & 0xff).toString(16).padStart(2, "0");
    return withFields(entry, { trace_id: span.traceId, span_id: span.spanId, trace_flags });
  };
  return takingLayers(modifier, { hides: false });
}
