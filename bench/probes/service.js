// The headline's service, with one way of logging to standard output. It tells its parent its port, and when asked,
// its CPU time.
import { AsyncLocalStorage } from "node:async_hooks";
import { randomUUID } from "node:crypto";
import { writeSync } from "node:fs";
import { createServer } from "node:http";

const { logger, buffered, destination, from = "patchlog" } = JSON.parse(process.argv[2]);

let orders = 0;

/** `write` takes a message and fields. */
function placeOrder(write, response) {
  const id = ++orders;
  write("user loaded", {
    user: { id, name: "ada", password: "hunter2" },
    plan: "pro",
    cached: true,
    ms: id % 9,
  });
  write("order placed", { order: id, items: 3, total: 59.9, currency: "EUR" });
  response.setHeader("content-type", "application/json");
  response.end(`{"order":${id}}`);
}

const nothing = () => {};

const HANDLERS = {
  none: () => (_, response) => placeOrder(nothing, response),

  /** The container set-up of docs/production.md. */
  async patchlog() {
    const library = await import(from);
    const { logRequests } = await import(
      from.replace(/index\.js$|$/, (file) => (file ? "http.js" : "/http"))
    );
    library.modifier("secrets", library.redact()).connect("*");
    library.modifier("traces", library.traceIds()).connect("*");
    library.appender("stdout", library.toConsole({ format: "auto", buffer: buffered })).connect("*");
    library.manipulateLogs("*").setFields({ service: "shop" });
    library.captureCrashes();
    library.allowAttach();
    library.flushLogCache();
    const [log, logged] = [library.getLog("app"), logRequests()];
    const write = (msg, fields) => log.info(msg, fields);
    return (request, response) => logged(request, response, () => placeOrder(write, response));
  },

  /** Cut to the same lines, but for their `logger`. */
  async pino() {
    const [{ default: pino }, { default: pinoHttp }] = [await import("pino"), await import("pino-http")];
    const options = {
      base: { service: "shop" },
      redact: ["user.password"],
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    };
    const stream = destination && pino.destination(destination);
    if (destination?.sync) process.on("exit", () => stream.flushSync());
    const logged = pinoHttp({
      logger: stream ? pino(options, stream) : pino(options),
      quietReqLogger: true,
      quietResLogger: true,
      customAttributeKeys: { reqId: "request_id" },
      genReqId(request, response) {
        const id = request.headers["x-request-id"] ?? randomUUID();
        response.setHeader("x-request-id", id);
        return id;
      },
      customSuccessMessage: ({ method, url }, { statusCode }) => `${method} ${url} ${statusCode}`,
      customSuccessObject: ({ method, url, headers, socket }, { statusCode }, { responseTime }) => ({
        http: {
          method,
          path: url,
          status: statusCode,
          duration: responseTime,
          userAgent: headers["user-agent"],
          ip: socket.remoteAddress,
        },
      }),
    });
    return (request, response) =>
      logged(request, response, () => placeOrder((msg, fields) => request.log.info(fields, msg), response));
  },

  /** No logger at all: a context, an id, and prepared bytes that are written once in each turn of the event loop. */
  floor() {
    const storage = new AsyncLocalStorage();
    const [line, batch] = [Buffer.from(`${"x".repeat(239)}\n`), Buffer.alloc(64 * 1024)];
    let length = 0;
    const flush = () => {
      for (let at = 0; at < length; ) at += writeSync(1, batch, at, length - at);
      length = 0;
    };
    const write = () => {
      if (length === 0) setImmediate(flush);
      if (length + line.length > batch.length) flush();
      if (storage.getStore()) length += line.copy(batch, length);
    };
    return (_, response) =>
      storage.run({ id: randomUUID() }, () => {
        response.setHeader("x-request-id", storage.getStore().id);
        placeOrder(write, response);
        write();
      });
  },
};

const server = createServer({ keepAliveTimeout: 0 }, await HANDLERS[logger]());
process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send(user + system);
});
process.on("disconnect", () => process.exit());
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
