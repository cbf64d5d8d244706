import { appender, flushLogCache, getLog, shutdown, toFile } from "patchlog";

export function open({ path, buffered, rotate, rules = 1 }) {
  const file = appender("file", toFile(path, { format: "json", buffer: buffered, rotate })).connect("app.*");
  for (let n = 1; n < rules; n++) file.connect(n % 2 ? `other${n}.*` : `*.other${n}`);
  flushLogCache();
  return {
    getLog: (name, bound) => (bound ? getLog(name).with(bound) : getLog(name)),
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    close: shutdown,
  };
}
