import log4js from "log4js";
import { spellOut, syncFile } from "./helpers.js";

// It has no JSON layout of its own.
function toJson({ startTime, level, categoryName, context, data: [msg, fields] }) {
  const record = { time: startTime.getTime(), level: level.levelStr, logger: categoryName, msg };
  Object.assign(record, context, fields);
  if (record.err) record.err = spellOut(record.err);
  return JSON.stringify(record);
}

export function open({ path, buffered }) {
  const write = buffered || syncFile(path);
  log4js.addLayout("json", () => toJson);
  const out = buffered
    ? { type: "file", filename: path, layout: { type: "json" } }
    : { type: { configure: () => (event) => write(`${toJson(event)}\n`) } };
  log4js.configure({
    appenders: { out },
    categories: { default: { appenders: ["out"], level: "info" } },
    disableClustering: true,
  });
  let resumed;
  let resume;
  process.on("log4js:pause", (paused) => {
    if (paused) resumed ??= new Promise((resolve) => (resume = resolve));
    else resumed = void resume?.();
  });
  return {
    getLog(name, bound = {}) {
      const log = log4js.getLogger(name);
      for (const [key, value] of Object.entries(bound)) log.addContext(key, value);
      return log;
    },
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    ready: () => resumed,
    close: () => new Promise((resolve) => log4js.shutdown(resolve)),
  };
}
