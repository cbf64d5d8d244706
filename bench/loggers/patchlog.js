import { appender, flushLogCache, getLog, shutdown, toFile } from "patchlog";

export function open({ path, buffered, rotate }) {
  appender("file", toFile(path, { format: "json", buffer: buffered, ...(rotate && { rotate }) })).connect(
    "*",
  );
  flushLogCache();
  return {
    getLog: (name, bound) => (bound ? getLog(name).with(bound) : getLog(name)),
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    close: shutdown,
  };
}
