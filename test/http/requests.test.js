import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import net from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { createAdaptorServer } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { addRequestFields, logFetch, logRequests } from "../../src/http/index.ts";
import { toMemory } from "../../src/index.ts";
import { programWith } from "../support/files.js";
import { bareManager, collector, wiredManager } from "../support/manager.js";
import { serve } from "../support/network.js";
import { parseLines, run } from "../support/project.js";

const TRACE = "4bf92f3577b34da6a3ce929d0e0e4736";
const encode = (text) => new TextEncoder().encode(text);

/** Each has the same routes. `/slow` starts its answer at once, and finishes it when `release` is resolved. */
const SERVERS = {
  Express(log, options, release) {
    const app = express().set("env", "test").use(logRequests(options), express.json());
    app.post("/orders/:id", async ({ body: { n } }, res) => {
      await delay(n % 5);
      log.info("inside", { n });
      addRequestFields({ n });
      res.json({});
    });
    app.get("/slow", (_, res) => res.write("a") && release.then(() => res.end("b")));
    app.get("/hang", () => log.info("hanging"));
    return http.createServer(app.get("/fail", () => Promise.reject(new RangeError("boom"))));
  },
  Hono(log, options, release) {
    const app = new Hono().onError((error) => Promise.reject(error));
    app.post("/orders/:id", async (c) => {
      const { n } = await c.req.json();
      await delay(n % 5);
      log.info("inside", { n });
      addRequestFields({ n });
      return c.json({});
    });
    const start = (body) => {
      body.enqueue(encode("a"));
      release.then(() => body.enqueue(encode("b")) ?? body.close()).catch(() => {});
    };
    app.get("/slow", () => new Response(new ReadableStream({ start })));
    app.get("/hang", () => new Promise(() => log.info("hanging")));
    app.get("/fail", () => Promise.reject(new RangeError("boom")));
    return createAdaptorServer({ fetch: logFetch(app.fetch, options), overrideGlobalObjects: false });
  },
};

describe.each(Object.entries(SERVERS))("%s", (name, create) => {
  async function setUp(options) {
    const { log, out } = wiredManager();
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    const url = await serve(create(log, { log, ...options }, released));
    const closing = () => out.entries.filter(({ fields }) => fields.http);
    const closed = (count) => vi.waitUntil(() => closing().length >= count && closing(), { timeout: 30_000 });
    return { url, out, release, closing, closed };
  }

  test("overlapping requests with bodies keep their ids, and get one closing entry each", async () => {
    const { url, out, closed } = await setUp();
    const post = async (n) => {
      const headers = { "content-type": "application/json", "x-request-id": `r${n}`, "user-agent": "probe" };
      const response = await fetch(`${url}/orders/${n}?token=x`, {
        method: "POST",
        headers,
        body: JSON.stringify({ n }),
      });
      expect([
        response.headers.get("x-request-id"),
        response.headers.get("content-length"),
        await response.text(),
      ]).toEqual([`r${n}`, "2", "{}"]);
    };
    await Promise.all(Array.from({ length: 60 }, (_, n) => post(n)));
    for (const { level, msg, fields } of await closed(60)) {
      const path = `/orders/${fields.n}`;
      expect([level, msg, fields.http]).toMatchObject([
        "info",
        `POST ${path} 200`,
        { method: "POST", path, status: 200, bytes: 2, userAgent: "probe", duration: expect.any(Number) },
      ]);
      if (name === "Express") expect(fields.http).toMatchObject({ route: "/orders/:id", ip: "127.0.0.1" });
    }
    expect(out.entries.filter(({ fields }) => fields.request_id === `r${fields.n}`)).toHaveLength(120);
  });

  test("a streamed response is closed at its end", async () => {
    const { url, release, closing, closed } = await setUp();
    const response = await fetch(`${url}/slow`);
    expect(closing()).toEqual([]);
    release();
    expect([await response.text(), await closed(1)]).toMatchObject([
      "ab",
      [{ level: "info", msg: "GET /slow 200" }],
    ]);
  });

  test("a client that leaves, before or during the answer, gets a warning", async () => {
    const { url, out, closed } = await setUp();
    const leave = new AbortController();
    fetch(`${url}/hang`, leave).catch(() => {});
    await fetch(`${url}/slow`, leave);
    await vi.waitUntil(() => out.messages().includes("hanging"), { timeout: 30_000 });
    leave.abort();
    expect(
      (await closed(2)).map(({ level, msg, fields }) => [msg, level, fields.http.aborted]).sort(),
    ).toEqual([
      ["GET /hang 499", "warn", true],
      ["GET /slow 200", "warn", true],
    ]);
  });

  test("a handler that throws gives an error, with err", async () => {
    const { url, closed } = await setUp();
    expect((await fetch(`${url}/fail`)).status).toBe(500);
    expect(await closed(1)).toMatchObject([
      { level: "error", msg: "GET /fail 500", fields: { err: { message: "boom" } } },
    ]);
  });

  test("ids from outside are checked, and the options apply", async () => {
    const { url, closed } = await setUp({
      header: "X-Id",
      skip: ({ url }) => url.endsWith("/health"),
      level: (status) => (status === 404 ? "debug" : "info"),
    });
    expect((await fetch(`${url}/health`, { headers: { "x-id": "h" } })).headers.get("x-id")).toBe("h");
    await fetch(`${url}/a`, { headers: { "x-id": 'a b"', traceparent: `00-${TRACE}-00f067aa0ba902b7-01` } });
    await fetch(`${url}/b`, { headers: { traceparent: `00-${"0".repeat(32)}-00f067aa0ba902b7-01` } });
    const id = expect.stringMatching(/^[\da-f-]{36}$/);
    expect((await closed(2)).map(({ level, fields }) => [level, fields.request_id, fields.trace_id])).toEqual(
      [
        ["debug", id, TRACE],
        ["debug", id, undefined],
      ],
    );
  });
});

describe("Express's errors", () => {
  const boom = () => {
    throw new Error("boom");
  };
  const answer = (status) => (error, _req, res, _next) => res.status(status).send(error.message);
  const orders = () => express.Router().get("/:id", boom);

  async function setUp() {
    const { log, out } = wiredManager();
    const app = express().set("env", "test").use(logRequests({ log }));
    const url = await serve(http.createServer(app));
    async function get(path) {
      const count = out.entries.length;
      await fetch(url + path)
        .then((response) => response.text())
        .catch(() => {});
      const { level, fields } = await vi.waitUntil(() => out.entries[count], { timeout: 30_000 });
      return [level, fields.http.status, fields.http.route, fields.err?.message];
    }
    return { app, get };
  }

  test.each([
    ["no handler", (app) => app.use("/orders", orders())],
    ["the app's handler", (app) => app.use("/orders", orders()).use(answer(500))],
    ["a router's handler", (app) => app.use("/orders", orders().use(answer(500)))],
    ["a route's handler", (app) => app.get("/orders/:id", boom, answer(500))],
    ["a mounted app's handler", (app) => app.use("/orders", express().use(orders(), answer(500)))],
  ])("are on the entry with the whole route, with %s", async (_, build) => {
    const [early, late] = [await setUp(), await setUp()];
    await late.get("/");
    for (const { app, get } of [early, late]) {
      build(app);
      expect(await get("/orders/7")).toEqual(["error", 500, "/orders/:id", "boom"]);
    }
  });

  test.each([200, 302, 404])("leave the level alone when answered with %i", async (status) => {
    const { app, get } = await setUp();
    app.use("/orders", orders(), answer(status));
    expect(await get("/orders/7")).toEqual(["info", status, "/orders/:id", "boom"]);
  });

  test("give an error once the answer has begun", async () => {
    const { app, get } = await setUp();
    app.get("/", (_, res) => res.write("a") && boom()).use((_error, _req, res, _next) => res.end());
    expect(await get("/")).toEqual(["error", 200, "/", "boom"]);
  });

  test("do not include next('route'), and handlers still have req.route", async () => {
    const { app, get } = await setUp();
    app.get("/:a", (_req, _res, next) => next("route"));
    app.get("/:b", (req, res) => res.sendStatus(req.route.path === "/:b" ? 200 : 400));
    expect(await get("/7")).toEqual(["info", 200, "/:b", undefined]);
  });
});

test.each([
  ["http", http],
  ["http2", http2],
])("listeners of node:%s streams are inside the request", async (name, module) => {
  const { log, out } = wiredManager();
  const middleware = logRequests({ log });
  const url = await serve(
    module.createServer((req, res) =>
      middleware(req, res, () =>
        middleware(req, res, () => {
          req.resume().on("end", () => log.info("end") ?? res.end());
          res.on("finish", () => log.info("finish"));
        }),
      ),
    ),
  );
  const headers = { "x-request-id": "r1" };
  if (name === "http") {
    await fetch(url, { method: "POST", headers, body: "x".repeat(1e6) });
  } else {
    const session = http2.connect(url);
    onTestFinished(() => session.destroy());
    await once(
      session
        .request({ ":method": "POST", ...headers })
        .end("x")
        .resume(),
      "end",
    );
  }
  await vi.waitUntil(() => out.entries.length >= 3, { timeout: 30_000 });
  expect(out.entries.map(({ level, msg, fields }) => `${level} ${msg} ${fields.request_id}`)).toEqual([
    "info end r1",
    "info finish r1",
    "info POST / 200 r1",
  ]);
});

test.each([false, true])(
  "pipelined requests whose client leaves get an entry each, with one listener for them all (read: %s)",
  async (read) => {
    const { log, out } = wiredManager();
    const [middleware, listeners] = [logRequests({ log }), []];
    const url = await serve(
      http.createServer((req, res) =>
        middleware(req, res, () => {
          const count = () => listeners.push(req.socket.listenerCount("close"));
          if (read) req.resume().on("close", count);
          else count();
        }),
      ),
    );
    const paths = Array.from({ length: 20 }, (_, n) => `/${n}`);
    const client = net.connect(new URL(url).port, "127.0.0.1");
    client.write(paths.map((path) => `GET ${path} HTTP/1.1\r\nHost: a\r\n\r\n`).join(""));
    await vi.waitUntil(() => listeners.length === 20, { timeout: 30_000 });
    client.destroy();
    await vi.waitUntil(() => out.entries.length >= 20, { timeout: 30_000 });
    expect(out.entries.map(({ level, msg }) => `${level} ${msg}`).sort()).toEqual(
      paths.map((path) => `warn GET ${path} 499`).sort(),
    );
    expect(listeners.at(-1)).toBe(listeners[1]);
  },
);

test("logFetch within logFetch logs a request once for each call, and a handler's own request apart", async () => {
  const { log, out } = wiredManager();
  const inner = logFetch(
    ({ url }) => (url.endsWith("/a") ? inner(new Request("http://shop.invalid/b")) : new Response("b")),
    { log },
  );
  const [outer, request] = [logFetch(inner, { log }), new Request("http://shop.invalid/a")];
  const responses = await Promise.all([outer(request), outer(request)]);
  expect(out.messages().sort()).toEqual(["GET /a 200", "GET /a 200", "GET /b 200", "GET /b 200"]);
  expect(
    out.entries.filter(({ msg }) => msg === "GET /a 200").map(({ fields }) => fields.request_id),
  ).toEqual(responses.map(({ headers }) => headers.get("x-request-id")));
});

const SERVICE = `import http from "node:http"; import { addRequestFields, logRequests } from "patchlog/http";
  ${programWith('toConsole({ format: "json" })')} const logged = logRequests();
  const listen = (handler) => new Promise((done) => { const server = http.createServer((req, res) => logged(req, res, () => handler(req, res)))
    .listen(0, "127.0.0.1", () => done("http://127.0.0.1:" + server.address().port)); });`;

test("a throw that ends the process still gets its closing entry", async () => {
  const { stdout, code } = await run(
    `${SERVICE} await fetch(await listen(() => { throw new Error("boom"); }));`,
  );
  expect([parseLines(stdout), code]).toMatchObject([
    [{ level: "error", msg: "GET / 500", err: { message: "boom" } }],
    1,
  ]);
});

test("nothing of a request is kept, even by a timer that it started", async () => {
  const { stderr } = await run(
    `${SERVICE} const refs = [];
    const url = await listen((req, res) => { const user = {}; refs.push(...[req, res, user].map((one) => new WeakRef(one)));
      addRequestFields({ user }); setInterval(turn, 1e6); res.setHeader("connection", "close").end(); });
    for (let n = 0; n < 5; n++) await (await fetch(url)).text();
    for (let n = 0; n < 20; n++) { await turn(); gc(); }
    say(refs.slice(0, -3).filter((ref) => ref.deref()).length); process.exit();`,
    { flags: ["--expose-gc"] },
  );
  expect(stderr).toBe("0\n");
});

test("a redirect, whose headers are fixed, gets the id, and further arguments are passed on", async () => {
  const { log, out } = wiredManager();
  const response = await logFetch((_, to) => Response.redirect(to), { log })(
    new Request("http://shop.invalid/a"),
    "http://shop.invalid/b",
  );
  expect([response.status, response.headers.get("location"), response.headers.get("x-request-id")]).toEqual([
    302,
    "http://shop.invalid/b",
    out.entries[0].fields.request_id,
  ]);
});

describe("toMemory by a field", () => {
  function setUp(options) {
    const manager = bareManager();
    const [out, memory] = [
      collector(),
      toMemory({ by: "id", dumpOn: { level: "error", to: "out" }, ...options }),
    ];
    manager.appender("out", out, { filter: ({ msg }) => msg !== "filtered" }).connect("*");
    manager.appender("held", memory, { level: "debug" }).connect("*");
    return { out, memory, log: manager.getLog("app") };
  }

  test("dumps what the failing one alone has not shown yet, before its error", () => {
    const { out, memory, log } = setUp();
    log.debug("no id");
    for (const id of ["good", "bad"]) {
      log.debug(`debug ${id}`, { id });
      log.info(`info ${id}`, { id });
    }
    log.info("filtered", { id: "bad" });
    log.error("failed", { id: "bad" });
    expect(out.messages()).toEqual(["info good", "info bad", "debug bad", "filtered", "failed"]);
    expect(memory.entries().map(({ msg }) => msg)).toEqual(["debug good", "info good"]);
  });

  test("its bounds hold for all values together", () => {
    const { memory, log } = setUp({ entries: 3 });
    for (let id = 0; id < 50; id++) log[id % 10 ? "debug" : "error"]("m", { id });
    expect(memory.entries().map(({ fields }) => fields.id)).toEqual([47, 48, 49]);
  });
});
