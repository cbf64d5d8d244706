import { dirname } from "node:path";

export async function open(
  { path, buffered, rotate, ring, attach, rules = 1, format = "json", from = "patchlog" },
  shape,
) {
  const library = await import(from);
  const {
    appender,
    asPino,
    flushLogCache,
    getLog,
    manipulateLogs,
    modifier,
    redact,
    shutdown,
    toFile,
    withContext,
  } = library;
  const output = ring ? library.toRingFile(path) : toFile(path, { format, buffer: buffered, rotate });
  if (attach) library.allowAttach({ path: `${dirname(path)}-sockets/bench.sock` });
  const file = appender("file", output).connect("app.*");
  for (let n = 1; n < rules; n++) file.connect(n % 2 ? `other${n}.*` : `*.other${n}`);
  const { base, serializers } = shape;
  if (base) manipulateLogs("*").setFields(base);
  if (shape.redact) modifier("secrets", redact({ keys: shape.redact.keys })).connect("*");
  flushLogCache();
  return {
    getLog(name, bound) {
      const log = bound ? getLog(name).with(bound) : getLog(name);
      return serializers ? asPino(log, { serializers }) : log;
    },
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    child: (log, fields) => log.with(fields),
    inContext: withContext,
    close: shutdown,
  };
}
