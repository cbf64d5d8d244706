import pino from "pino";

export function open({ path, buffered, minLength = 2048 }) {
  const destination = pino.destination({ dest: path, sync: true, minLength: buffered ? minLength : 0 });
  // No pid or hostname, and the time as a number: less to write than the others have.
  const root = pino({ base: null }, destination);
  return {
    getLog: (name, bound) => root.child({ logger: name, ...bound }),
    write: (log, msg, fields) => (fields ? log.info(fields, msg) : log.info(msg)),
    close: () => destination.flushSync(),
  };
}
