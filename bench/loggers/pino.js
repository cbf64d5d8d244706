import { AsyncLocalStorage } from "node:async_hooks";
import pino from "pino";

export async function open(
  { path, buffered, minLength = 2048, format },
  { base = null, redact, context, serializers },
) {
  const file = { dest: path, sync: true, minLength: buffered ? minLength : 0 };
  const written = pino.destination(file);
  const destination =
    format === "pretty"
      ? (await import("pino-pretty")).default({ destination: written, colorize: false, singleLine: true })
      : written;
  const storage = new AsyncLocalStorage();
  // No pid or hostname, and the time as a number: less to write than the others have.
  const options = { base, ...(redact && { redact: redact.paths }), ...(serializers && { serializers }) };
  // pino writes the call's fields into what the mixin gives, so that must be a new object. This is the fastest way.
  if (context) options.mixin = () => Object.assign({}, storage.getStore());
  if (format === "ecs") Object.assign(options, (await import("@elastic/ecs-pino-format")).ecsFormat());
  if (format === "pino" || format === "ecs") delete options.base;
  const root = pino(options, destination);
  return {
    getLog: (name, bound) => root.child({ logger: name, ...bound }),
    write: (log, msg, fields) => (fields ? log.info(fields, msg) : log.info(msg)),
    child: (log, fields) => log.child(fields),
    inContext: (fields, fn) => storage.run(fields, fn),
    close: () => written.flushSync(),
  };
}
