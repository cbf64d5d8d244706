// A Fastify server on loopback with one way of logging requests. It tells its parent its port.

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

const SERVERS = {
  fastify: () => fastify(undefined),
  "fastify-pino": async () => fastify(await pino()),
  "fastify-asPino": () => patchlog().then(({ asPino, getLog }) => fastify(asPino(getLog("http")))),
};

const server = await SERVERS[kind]();
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
