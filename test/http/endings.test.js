// Who ended a request, and with which status.
import { once } from "node:events";
import { createReadStream } from "node:fs";
import http from "node:http";
import http2 from "node:http2";
import { pipeline } from "node:stream";
import compression from "compression";
import { Server as Engine } from "engine.io";
import express from "express";
import expressWs from "express-ws";
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket, { WebSocketServer } from "ws";
import { logRequests } from "../../src/http/index.ts";
import { programWith } from "../support/files.js";
import { serve } from "../support/network.js";
import { parseLines, run } from "../support/project.js";
import {
  boom,
  brief,
  connect,
  expressServer,
  get,
  ignore,
  plainServer,
  until,
  watchedManager,
} from "./support.js";

const CLOSED = "(The server closed the connection before the response was complete)";
const TIMED_OUT = "(The server's timeout closed the connection before the response was complete)";
const UPLOAD = "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n";
const LARGE = Buffer.alloc(50_000_000);
const reset = () => Object.assign(new Error("upstream"), { code: "ECONNRESET" });
const midway = (act) => (req, res) => res.write("a", () => act(req, res));

/** What ends a request on the server's side, in either version of HTTP. */
const BY_THE_SERVER = [
  ["destroy with an error", (_, res) => res.destroy(new Error("own")), "500 incomplete (own)"],
  ["destroy without one", (_, res) => res.destroy(), `500 incomplete ${CLOSED}`],
  ["a reset from upstream", (_, res) => res.destroy(reset()), "500 incomplete (ECONNRESET)"],
  ["a destroyed socket", (req) => req.socket.destroy(), `500 incomplete ${CLOSED}`],
  [
    "a failed source",
    (_, res) => pipeline(createReadStream("absent"), res, ignore),
    "500 incomplete (ENOENT)",
  ],
  ["destroy midway", midway((_, res) => res.destroy(new Error("own"))), "200 incomplete (own)"],
  ["destroy with much unsent", (_, res) => res.end(LARGE).destroy(), `200 incomplete ${CLOSED}`],
];

describe("HTTP/1", () => {
  test.each([
    ...BY_THE_SERVER,
    ["an ended socket", (req) => req.socket.end(), `500 incomplete ${CLOSED}`],
    ["a destroyed request", (req) => req.destroy(reset()), "500 incomplete (ECONNRESET)"],
    ["destroy with the head unsent", (_, res) => res.writeHead(200).destroy(), `500 incomplete ${CLOSED}`],
    ["the response's timeout", (_, res) => res.setTimeout(20), `500 incomplete ${TIMED_OUT}`],
    ["a timeout midway", midway((_, res) => res.setTimeout(20)), `200 incomplete ${TIMED_OUT}`],
    ["closeAllConnections", (req) => req.socket.server.closeAllConnections(), `500 incomplete ${CLOSED}`],
  ])("%s is the server's doing", async (_, handler, expected) => {
    const { url, logged } = await plainServer(handler);
    await connect(url);
    expect((await logged()).map(brief)).toEqual([`error GET / ${expected}`]);
  });

  test.each([
    ["a connection that is destroyed once all is sent", (req, res) => res.end("a") && req.socket.destroy()],
    ["a timeout that the handler answers", (_, res) => res.setTimeout(20, () => res.end("a"))],
  ])("%s is no failure", async (_, handler) => {
    const { url, logged } = await plainServer(handler);
    expect([await get(url), (await logged()).map(brief)]).toEqual([[200, "a"], ["info GET / 200"]]);
  });

  describe.each(["end", "destroy", "resetAndDestroy"])("a client that leaves by %s", (leave) => {
    test.each([
      ["before the answer", ignore, undefined, "GET / 499"],
      ["during its upload", (req) => req.resume(), UPLOAD, "POST / 499"],
      ["before the head is sent", (_, res) => res.writeHead(200), undefined, "GET / 499"],
      [
        "just before the answer",
        (req, res) => req.socket.on("end", () => res.end("a")),
        undefined,
        "GET / 499",
      ],
      ["during the answer", (_, res) => res.write("a"), undefined, "GET / 200"],
    ])("%s is named", async (_, handler, text, expected) => {
      const { url, arrived, logged } = await plainServer(handler);
      const client = await connect(url, text);
      const { req } = await arrived();
      await until(() => client.bytesRead === req.socket.bytesWritten);
      client[leave]();
      expect((await logged()).map(brief)).toEqual([`warn ${expected} aborted`]);
    });
  });

  test("a client that leaves a large answer is named", async () => {
    const { url, logged } = await plainServer((_, res) => res.end(LARGE));
    const client = await connect(url);
    client.once("data", () => client.destroy());
    expect((await logged()).map(brief)).toEqual(["warn GET / 200 aborted"]);
  });

  test("a client that left before the middleware ran is named", async () => {
    const { log, logged } = watchedManager();
    const middleware = logRequests({ log });
    const server = http.createServer((req, res) => res.on("close", () => middleware(req, res, ignore)));
    (await connect(await serve(server))).end();
    expect((await logged()).map(brief)).toEqual(["warn GET / 499 aborted"]);
  });

  const serverOptions = { requestTimeout: 200, headersTimeout: 200, connectionsCheckingInterval: 20 };
  test.each([
    ["Node", undefined, "warn POST / 408 (ERR_HTTP_REQUEST_TIMEOUT)"],
    [
      "a listener for clientError",
      (_, socket) => socket.writable && socket.end("HTTP/1.1 400 Bad\r\n\r\n"),
      "info POST / 400",
    ],
  ])("a slow upload has the status that %s answers with", async (_, listener, expected) => {
    const { url, server, logged } = await plainServer((req) => req.resume(), { serverOptions });
    if (listener) server.on("clientError", listener);
    const client = await connect(url, UPLOAD);
    await once(client, "close");
    const entries = await logged();
    expect([entries.map(brief), entries[0].fields.http.status]).toEqual([
      [expected],
      +client.received.slice(9, 12),
    ]);
  });

  test("a malformed upload has Node's 400", async () => {
    const { url, arrived, logged } = await plainServer((req) => req.resume());
    const client = await connect(url, UPLOAD);
    await arrived();
    client.write("no size\r\n");
    expect((await logged()).map(brief)).toEqual(["warn POST / 400 (HPE_INVALID_CHUNK_SIZE)"]);
  });

  test("pipelined answers each have their own status and size", async () => {
    const { url, logged } = await plainServer((req, res) => {
      const n = Number(req.url.slice(1));
      setTimeout(() => res.writeHead(200 + n).end("x".repeat(n)), 30 - 10 * n);
    });
    await connect(url, [1, 2, 3].map((n) => `GET /${n} HTTP/1.1\r\nHost: a\r\n\r\n`).join(""));
    expect((await logged(3)).map((entry) => `${brief(entry)} ${entry.fields.http.bytes}`).sort()).toEqual(
      [1, 2, 3].map((n) => `info GET /${n} 20${n} ${n}`),
    );
  });
});

describe("HTTP/2", () => {
  async function ask(handler, headers) {
    const served = await plainServer(handler, { module: http2 });
    served.server.setTimeout(headers?.timeout ?? 0);
    const socket = await connect(served.url, "");
    const session = http2.connect(served.url, { createConnection: () => socket }).on("error", ignore);
    onTestFinished(() => session.destroy());
    return { ...served, socket, session, stream: session.request(headers).on("error", ignore) };
  }

  test.each([
    ...BY_THE_SERVER,
    ["a reset stream", (req) => req.stream.close(http2.constants.NGHTTP2_CANCEL), `500 incomplete ${CLOSED}`],
    ["a destroyed session", (req) => req.stream.session.destroy(), `500 incomplete ${CLOSED}`],
    ["the server's timeout", ignore, `500 incomplete ${TIMED_OUT}`, { timeout: 300 }],
  ])("%s is the server's doing", async (_, handler, expected, headers) => {
    const { logged } = await ask(handler, headers);
    expect((await logged()).map(brief)).toEqual([`error GET / ${expected}`]);
  });

  describe.each([
    ["cancels", ({ stream }) => stream.close(http2.constants.NGHTTP2_CANCEL)],
    ["fails", ({ stream }) => stream.destroy(new Error("theirs"))],
    ["ends its session", ({ session }) => session.destroy()],
    ["fails its session", ({ session }) => session.destroy(new Error("theirs"))],
    ["loses its connection", ({ socket }) => socket.resetAndDestroy()],
  ])("a client that %s", (_, leave) => {
    test.each([
      ["before the answer", ignore, "GET", 499],
      ["during the answer", (_, res) => res.write("a"), "GET", 200],
      ["during a large answer", (_, res) => res.end(LARGE), "GET", 200],
      ["before the answer to HEAD", ignore, "HEAD", 499],
    ])("%s is named", async (_, handler, method, status) => {
      const client = await ask(handler, { ":method": method });
      await client.arrived();
      leave(client);
      expect((await client.logged()).map(brief)).toEqual([`warn ${method} / ${status} aborted`]);
    });
  });

  // With a large answer unsent, Node itself does not notice such a client.
  test.each([
    ["before the answer", ignore, "GET", 499],
    ["during the answer", (_, res) => res.write("a"), "GET", 200],
    ["before the answer to HEAD", ignore, "HEAD", 499],
  ])(
    "a client that closes its stream without an error code %s is named",
    async (_, handler, method, status) => {
      const { arrived, stream, session, logged } = await ask(handler, { ":method": method });
      await arrived();
      stream.resume().close(0, () => session.destroy());
      expect((await logged()).map(brief)).toEqual([`warn ${method} / ${status} aborted`]);
    },
  );

  test("an answer on the stream itself has its status and size", async () => {
    const { logged, stream } = await ask((req) => {
      req.stream.respond({ ":status": 203, "content-length": 2 });
      req.stream.end("ok");
    });
    stream.resume();
    expect(await logged()).toMatchObject([{ level: "info", fields: { http: { status: 203, bytes: 2 } } }]);
  });
});

describe("a WebSocket's entry comes with the handshake", () => {
  async function open(url) {
    const client = new WebSocket(url.replace("http", "ws")).on("error", ignore);
    onTestFinished(() => client.terminate());
    return new Promise((resolve) => {
      client.on("upgrade", resolve).on("unexpected-response", (_, response) => resolve(response));
    });
  }

  test.each([
    ["websocket", 101],
    ["pigeon", 400],
  ])("under engine.io, for the transport %s", async (transport, status) => {
    const { log, logged } = watchedManager();
    const [server, engine] = [http.createServer(), new Engine()];
    engine.attach(server);
    engine.use(logRequests({ log }));
    const response = await open(`${await serve(server)}/engine.io/?EIO=4&transport=${transport}`);
    const entries = await logged();
    expect([response.statusCode, entries.map(brief)]).toEqual([status, [`info GET /engine.io/ ${status}`]]);
    if (status === 101) expect(response.headers["x-request-id"]).toBe(entries[0].fields.request_id);
  });

  test.each([
    [ignore, "info GET /live/.websocket 101"],
    [boom, "error GET /live/.websocket 101 (boom)"],
  ])("under express-ws, with the handler's error (%#)", async (handler, expected) => {
    const { app, server, url, logged } = await expressServer();
    expressWs(app, server);
    app.ws("/live", handler);
    await open(`${url}/live`);
    expect((await logged()).map(brief)).toEqual([expected]);
  });

  test.each([
    ["a response that is never used", (req) => new http.ServerResponse(req)],
    ["the socket as the response", (req) => req.socket],
    ["an empty object as the response", () => ({})],
  ])("from a listener for upgrade, with %s", async (_, responseFor) => {
    const { server, middleware, url, logged } = await plainServer(ignore);
    const sockets = new WebSocketServer({ noServer: true });
    server.on("upgrade", (req, socket, head) =>
      middleware(req, responseFor(req), () =>
        setImmediate(() => sockets.handleUpgrade(req, socket, head, ignore)),
      ),
    );
    await open(url);
    expect((await logged()).map(brief)).toEqual(["info GET / 101"]);
  });
});

describe("the size of a compressed body", () => {
  async function sizes(before, after) {
    const { log, logged } = watchedManager();
    const app = express().use(...before, logRequests({ log }), ...after, (_, res) =>
      res.send("x".repeat(3000)),
    );
    const request = http.get(await serve(http.createServer(app)), { headers: { "accept-encoding": "gzip" } });
    const [response] = await once(request, "response");
    return [Buffer.concat(await response.toArray()).length, (await logged())[0].fields.http.bytes];
  }

  test("is what was sent", async () => {
    const [sent, bytes] = await sizes([], [compression()]);
    expect([sent < 3000, bytes]).toEqual([true, sent]);
  });

  test("is left out if an earlier middleware compresses it", async () => {
    expect((await sizes([compression()], []))[1]).toBeUndefined();
  });
});

describe("a request that is open when the process ends", () => {
  const ENDED = "The process ended before the response was complete";
  const cut = (status) => ({ level: "error", http: { status, incomplete: true }, err: { message: ENDED } });
  const program = (
    output,
    handler,
  ) => `import http from "node:http"; import { logRequests } from "patchlog/http";
    ${programWith(output)} const logged = logRequests();
    const server = http.createServer((req, res) => logged(req, res, () => { ${handler} }));
    server.listen(0, "127.0.0.1", () => fetch("http://127.0.0.1:" + server.address().port).then((res) => res.text()));`;

  test.each([
    ["a crash", `setImmediate(() => { throw new Error("boom"); })`, cut(500), 1],
    ["a rejection", `Promise.reject(new Error("boom"))`, cut(500), 1],
    ["an exit", "process.exit(3)", cut(500), 3],
    ["an exit during the answer", `res.write("a", () => process.exit(3))`, cut(200), 3],
    [
      "an exit right after the answer",
      `res.end("a"); process.exit(3)`,
      { level: "info", http: { bytes: 1 } },
      3,
    ],
  ])("gets its entry at %s", async (_, handler, entry, exitCode) => {
    const { stdout, code } = await run(program('toConsole({ format: "json", buffer: true })', handler));
    expect([parseLines(stdout), code]).toMatchObject([[entry], exitCode]);
  });

  test("gets its entry once, whichever requests around it have ended", async () => {
    const { stdout } =
      await run(`import { logFetch } from "patchlog/http"; ${programWith('toConsole({ format: "json" })')}
      const answers = [], handler = logFetch(() => new Promise((answer) => answers.push(answer)));
      const ask = (n) => handler(new Request("http://shop.invalid/" + n)), asked = [0, 1, 2, 3, 4].map(ask);
      for (const n of [2, 0, 4]) { answers[n](new Response()); await asked[n]; }
      ask(5); process.exit();`);
    expect(parseLines(stdout).map(({ msg }) => msg.slice(5))).toEqual([
      "2 200",
      "0 200",
      "4 200",
      "1 500",
      "3 500",
      "5 500",
    ]);
  });

  test("gets its entry under logFetch", async () => {
    const { stdout } =
      await run(`import { logFetch } from "patchlog/http"; ${programWith('toConsole({ format: "json" })')}
      await logFetch(() => new Response("done"))(new Request("http://shop.invalid/a"));
      logFetch(() => process.exit())(new Request("http://shop.invalid/b"));`);
    expect(parseLines(stdout)).toMatchObject([{ msg: "GET /a 200" }, cut(500)]);
  });
});
