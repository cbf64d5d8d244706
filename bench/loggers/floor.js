import { openSync, writeSync } from "node:fs";

/** No logger at all: the first entry is turned into bytes once, and those are written for every entry. */
export function open({ path }) {
  const fd = openSync(path, "a");
  let line;
  return {
    getLog: (logger, bound) => ({ time: new Date().toISOString(), level: "info", logger, ...bound }),
    write(log, msg, fields) {
      line ??= Buffer.from(
        `${JSON.stringify({ ...log, msg, ...fields }, (_, value) => value?.stack ?? value)}\n`,
      );
      writeSync(fd, line, 0, line.length);
    },
    close() {},
  };
}
