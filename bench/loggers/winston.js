import { once } from "node:events";
import winston from "winston";
import { spellOut, syncFile } from "./helpers.js";

const MESSAGE = Symbol.for("message");

function syncTransport(path) {
  const write = syncFile(path);
  return new winston.Transport({
    log(info, done) {
      write(`${info[MESSAGE]}\n`);
      done();
    },
  });
}

const complete = winston.format((info) => {
  info.time = Date.now();
  if (info.err) info.err = spellOut(info.err);
  return info;
});

export function open({ path, buffered }) {
  const transport = buffered ? new winston.transports.File({ filename: path }) : syncTransport(path);
  const format = winston.format.combine(complete(), winston.format.json({ deterministic: false }));
  const root = winston.createLogger({ format, transports: [transport] });
  return {
    getLog: (name, bound) => root.child({ logger: name, ...bound }),
    write: (log, msg, fields) => (fields ? log.info(msg, fields) : log.info(msg)),
    ready: () => root.writableNeedDrain && once(root, "drain"),
    async close() {
      // Ending it with entries still on their way to the transport fails with "write after end".
      while (root.writableLength + root.readableLength + transport.writableLength > 0)
        await new Promise(setImmediate);
      await Promise.all([once(transport, "finish"), root.end()]);
    },
  };
}
