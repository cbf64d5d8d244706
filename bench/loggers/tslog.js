import { Logger } from "tslog";
import { fileTransport } from "tslog/transports/file";
import { spellOut, syncFile } from "./helpers.js";

export function open({ path, buffered }) {
  const write = buffered || syncFile(path);
  const root = new Logger({ type: "hidden", stack: { capture: "off" }, json: { time: "epoch" } });
  root.attachTransport(
    buffered
      ? fileTransport({ path, format: "json" })
      : { format: "json", write: (_, line) => void write(`${line}\n`) },
  );
  return {
    getLog: (name, bindings) => root.getSubLogger({ name, bindings }),
    write: (log, msg, fields) => {
      if (fields?.err) fields.err = spellOut(fields.err);
      return fields ? log.info(msg, fields) : log.info(msg);
    },
    close: () => root.flush(),
  };
}
