// The ids that a request's headers bring.

const ID = /^[\w.:-]{1,128}$/;
/** Only a later version than 00 may have more after the flags. */
const TRACEPARENT =
  /^(?!ff|00-.{53})[\da-f]{2}-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;
/** Google's `TRACE_ID/SPAN_ID;o=OPTIONS`, of which only the first part must be there. */
const CLOUD_TRACE = /^(?!0{32})([\da-f]{32})(?:[/;]|$)/i;

const traceIn = (header: unknown, form: RegExp): string | undefined =>
  typeof header === "string" ? form.exec(header)?.[1]?.toLowerCase() : undefined;

/** The fields of every entry that is made during a request. */
export function idsOf(
  header: (name: string) => unknown,
  idHeader: string,
): { request_id: string; trace_id?: string } {
  const given = header(idHeader);
  const request_id = typeof given === "string" && ID.test(given) ? given : crypto.randomUUID();
  const trace_id =
    traceIn(header("traceparent"), TRACEPARENT) ?? traceIn(header("x-cloud-trace-context"), CLOUD_TRACE);
  return trace_id ? { request_id, trace_id } : { request_id };
}
