// A real HTTP server on loopback with one way of logging requests. It tells its parent its port, and when asked, its CPU time.
import { AsyncLocalStorage } from "node:async_hooks";
import { createServer } from "node:http";

const { kind, path } = JSON.parse(process.argv[2]);

async function patchlog() {
  const library = await import("patchlog");
  // By size, like pino, and not at each turn of the event loop.
  library.appender("file", library.toFile(path, { format: "json", buffer: { ms: 1000 } })).connect("*");
  library.flushLogCache();
  return library;
}

async function pino() {
  const { default: create } = await import("pino");
  return create({ base: null }, create.destination({ dest: path, sync: true, minLength: 2048 }));
}

async function fastify(loggerInstance) {
  const app = (await import("fastify")).default({ loggerInstance });
  await app.get("/orders/:id", async ({ params }) => ({ id: params.id })).ready();
  return app.server;
}

const plain = (middleware) => createServer((req, res) => middleware(req, res, () => res.end("ok")));

const SERVERS = {
  fastify: () => fastify(undefined),
  "fastify-pino": async () => fastify(await pino()),
  "fastify-asPino": () => patchlog().then(({ asPino, getLog }) => fastify(asPino(getLog("http")))),
  http: () => plain((_req, _res, next) => next()),
  "pino-http": async () => plain((await import("pino-http")).default({ logger: await pino() })),
  "http-context": () => {
    // What any request id costs: a context, which on Node 20 turns on hooks for all async work, and a header.
    const storage = new AsyncLocalStorage();
    return plain((_req, res, next) => storage.run(res.setHeader("x-request-id", crypto.randomUUID()), next));
  },
  logRequests: () => patchlog().then(async () => plain((await import("patchlog/http")).logRequests())),
};

const server = await SERVERS[kind]();
process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send(user + system);
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
