import { getStreamFileSink } from "@logtape/file";
import { configure, dispose, getLogger, jsonLinesFormatter } from "@logtape/logtape";
import { syncFile } from "./helpers.js";

function sinkFor({ path, buffered, discard }) {
  if (discard) return (record) => void jsonLinesFormatter(record);
  if (buffered) return getStreamFileSink(path, { formatter: jsonLinesFormatter, highWaterMark: 65_536 });
  const write = syncFile(path);
  return (record) => void write(jsonLinesFormatter(record));
}

export async function open(options) {
  await configure({
    sinks: { out: sinkFor(options) },
    loggers: [
      { category: "app", sinks: ["out"], lowestLevel: "info" },
      { category: ["logtape", "meta"], sinks: [], lowestLevel: "fatal" },
    ],
  });
  return {
    getLog: (name, bound) => (bound ? getLogger(name.split(".")).with(bound) : getLogger(name.split("."))),
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    close: dispose,
  };
}
