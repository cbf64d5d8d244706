// No error of a request is lost, and none brings more than it should.
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import timeout from "connect-timeout";
import express from "express";
import express4 from "express4";
import Koa from "koa";
import { describe, expect, test } from "vitest";
import { addRequestFields, logFetch, logRequests } from "../../src/http/index.ts";
import { createFormatter } from "../../src/index.ts";
import { serve } from "../support/network.js";
import { boom, brief, connect, expressServer, get, ignore, plainServer, watchedManager } from "./support.js";

const json = createFormatter("json");
const answer = (status) => (_error, _req, res, _next) => res.sendStatus(status);
const throwing = (error) => () => {
  throw error;
};
const post = (body) => ({ method: "POST", headers: { "content-type": "application/json" }, body });

describe.each([
  ["Express 4", express4],
  ["Express 5", express],
])("in %s, an error gets an entry of its own, once and with the request's id", (_, create) => {
  const failLate = (_req, res, next) => res.on("close", () => setImmediate(next, new Error("late")));

  test("after the client has left", async () => {
    const { app, url, logged } = await expressServer({}, create);
    app.use(create.Router().get("/", failLate), (error, _req, _res, next) => next(error), answer(500));
    (await connect(url)).end();
    const entries = await logged(2);
    expect(entries.map(brief)).toEqual(["warn GET / 499 aborted", "error GET / failed (late)"]);
    expect(entries[1].fields).toEqual({ request_id: entries[0].fields.request_id, err: expect.any(Error) });
  });

  test("after the answer, with its stack", async () => {
    const { app, url, logged } = await expressServer({}, create);
    app.get("/", (req, res, next) => failLate(req, res.sendStatus(202), next));
    await get(url);
    const entries = await logged(2);
    expect(entries.map(brief)).toEqual(["info GET / 202", "error GET / failed (late)"]);
    expect(entries[1].fields.err.stack).toContain("errors.test.js");
  });

  test.each(["get", "use"])("after a timeout has answered, from a handler added by %s", async (add) => {
    const { app, url, logged } = await expressServer({}, create);
    app.use(timeout(10))[add]("/", failLate);
    await get(url);
    expect((await logged(2)).map(brief)).toEqual([
      "error GET / 503 (ETIMEDOUT)",
      "error GET / failed (late)",
    ]);
  });

  test("when an error handler throws it", async () => {
    const { app, url, logged } = await expressServer({}, create);
    app.get("/", boom).use((_error, _req, _res, _next) => throwing(new Error("second"))());
    await get(url);
    expect((await logged(2)).map(brief)).toEqual(["error GET / 500 (boom)", "error GET / failed (second)"]);
  });

  test("when the closing entry is skipped, unless it is answered below 500", async () => {
    const { app, url, logged } = await expressServer({ skip: () => true }, create);
    app.get("/a", boom, answer(404)).get("/b", boom);
    await get(`${url}/a`);
    await get(`${url}/b`);
    expect((await logged()).map(brief)).toEqual(["error GET /b failed (boom)"]);
  });
});

test("the error of a skipped request is logged if the client left before its answer", async () => {
  const { url, logged } = await plainServer(() => addRequestFields({ err: new Error("own") }), {
    skip: () => true,
  });
  (await connect(url)).end();
  expect((await logged()).map(brief)).toEqual(["warn GET / failed (own)"]);
});

describe("a late error is logged", () => {
  test("from a handler of node:http, which still rejects", async () => {
    const { log, logged } = watchedManager();
    const [middleware, caught] = [logRequests({ log }), []];
    const handle = (res) => once(res.end(), "close").then(boom);
    await get(
      await serve(
        createServer((req, res) => middleware(req, res, () => handle(res)).catch((e) => caught.push(e))),
      ),
    );
    const entries = await logged(2);
    expect([entries.map(brief), caught]).toEqual([
      ["info GET / 200", "error GET / failed (boom)"],
      [entries[1].fields.err],
    ]);
  });

  test("from Koa", async () => {
    const { log, logged } = watchedManager();
    const middleware = logRequests({ log });
    const app = new Koa().on("error", ignore).use((ctx, next) => middleware(ctx.req, ctx.res, next));
    app.use((ctx) => once(ctx.res, "close").then(boom));
    (await connect(await serve(createServer(app.callback())))).end();
    expect((await logged(2)).map(brief)).toEqual(["warn GET / 499 aborted", "error GET / failed (boom)"]);
  });

  test("from addRequestFields", async () => {
    const { url, logged } = await plainServer((_, res) =>
      once(res.end(), "close").then(() => addRequestFields({ err: new Error("late") })),
    );
    await get(url);
    expect((await logged(2)).map(brief)).toEqual(["info GET / 200", "error GET / failed (late)"]);
  });

  test.each([
    [boom, "error GET / failed (boom)"],
    [(signal) => signal.throwIfAborted(), "warn GET / failed (20)"],
  ])("from logFetch, as a warning if it only says that the client has left (%#)", async (fail, expected) => {
    const { log, logged } = watchedManager();
    const leave = new AbortController();
    const handler = logFetch(({ signal }) => once(signal, "abort").then(() => fail(signal)), { log });
    const answered = handler(new Request("http://shop.invalid/", leave));
    leave.abort();
    await expect(answered).rejects.toThrow();
    expect((await logged(2)).map(brief)).toEqual(["warn GET / 499 aborted", expected]);
  });
});

describe("a body parser whose client has left", () => {
  test("gives its error to the closing entry, which stays a warning", async () => {
    const { app, url, logged } = await expressServer();
    app.use(express.json());
    const head = "POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n";
    (await connect(url, `${head}{`)).end();
    expect((await logged()).map(brief)).toEqual(["warn POST / 499 aborted (ECONNABORTED)"]);
  });
});

describe("by default", () => {
  class NotFound extends Error {
    status = 404;
  }

  test("an error answered below 500 has no stack, nor have its causes, and is itself unchanged", async () => {
    const { app, url, logged } = await expressServer();
    const error = new NotFound("no order", { cause: new AggregateError([new Error("no row")], "none") });
    app.use(throwing(error));
    await get(url);
    const [entry] = await logged();
    expect(JSON.parse(json(entry)).err).toEqual({
      name: "NotFound",
      message: "no order",
      status: 404,
      cause: { name: "AggregateError", message: "none", errors: [{ name: "Error", message: "no row" }] },
    });
    expect([entry.fields.err instanceof NotFound, typeof error.stack]).toEqual([true, "string"]);
  });

  test("an error answered with 500 stays as it is, with another server's body", async () => {
    const { app, url, logged } = await expressServer();
    const error = Object.assign(new Error("upstream"), { body: "their answer" });
    app.use(throwing(error));
    await get(url);
    expect((await logged())[0].fields.err).toBe(error);
  });

  const wrapping = (error, _req, res, _next) => {
    addRequestFields({ err: new Error("wrapped", { cause: error }) });
    res.sendStatus(500);
  };
  const rejecting = ({ body }) => throwing(Object.assign(new Error("invalid"), { payload: body }))();
  test.each([
    ["long and malformed", `{"a":"hush","b":"${"x".repeat(80)}",}`, [express.json()]],
    ["quoted in the message", '{"a":hush}', [express.json()]],
    [
      "quoted in the stack",
      `{"${"x".repeat(80)}":hush,"b":"${"x".repeat(80)}"}`,
      [express.json(), answer(500)],
    ],
    ["parsed by Express 4", '{"a":hush}', [express4.json()]],
    ["refused by verify", '{"a":"hush"}', [express.json({ verify: boom })]],
    ["in a cause", '{"a":hush}', [express.json(), wrapping]],
    ["in a field of the application's error", '{"a":"hush"}', [express.json(), rejecting]],
  ])("a body that is %s stays out of the log", async (_, body, handlers) => {
    const { app, url, logged } = await expressServer();
    app.use(handlers);
    await get(url, post(body));
    const text = (await logged()).map(json).join("");
    expect([text.includes('"err"'), text.includes("hush")]).toEqual([true, false]);
  });

  test("the body that request.json() quotes stays out of the log", async () => {
    const { log, out } = watchedManager();
    const answered = logFetch((request) => request.json(), { log })(
      new Request("http://shop.invalid/", post("hush")),
    );
    await expect(answered).rejects.toThrow("hush");
    expect(json(out.entries[0])).toMatch(/^(?!.*hush).*is not valid JSON/s);
  });
});

describe("the option error", () => {
  async function entriesWith(error, handler = boom, count = 1) {
    const { app, url, logged } = await expressServer({ error });
    app.use(handler, answer(404));
    expect((await get(url))[0]).toBe(404);
    return logged(count);
  }

  test("gives err, from the error and its status", async () => {
    const [{ fields }] = await entriesWith((err, status) => ({ stack: err.stack, status }));
    expect(fields.err).toEqual({ stack: expect.stringContaining("boom"), status: 404 });
  });

  test("leaves err out by giving nothing, also that of addRequestFields", async () => {
    const [{ fields }] = await entriesWith(
      ignore,
      (_, res) => addRequestFields({ err: 1, n: 2 }) ?? res.sendStatus(404),
    );
    expect(Object.keys(fields).sort()).toEqual(["http", "n", "request_id"]);
  });

  test("gets 500 for an error that had no answer", async () => {
    const late = (_, res, next) => res.sendStatus(404).on("close", () => next("late"));
    expect((await entriesWith((err, status) => `${err} ${status}`, late, 2))[1].fields.err).toBe("late 500");
  });

  test("gives way to the default if it throws", async () => {
    expect((await entriesWith(throwing(new Error("bug")))).map(brief)).toEqual(["info GET / 404 (boom)"]);
  });

  test("applies to logFetch, and must be a function", async () => {
    const { log, out } = watchedManager();
    await logFetch(boom, { log, error: (_, status) => status })(new Request("http://shop.invalid/")).catch(
      ignore,
    );
    expect(out.entries[0].fields.err).toBe(500);
    expect(() => logRequests({ error: true })).toThrow("The error of logRequests()");
  });
});

describe("an error that is handled inside another Express is on the entry", () => {
  test.each([
    ["a router's middleware", (other) => other.Router().use(boom, answer(500)), undefined],
    ["a router's route", (other) => other.Router().get("/:id", boom).use(answer(500)), "/orders/:id"],
    ["a mounted app's route", (other) => other().get("/:id", boom).use(answer(500)), "/orders/:id"],
  ])("from %s", async (_, build, route) => {
    for (const [outer, inner] of [
      ["express", "express4"],
      ["express4", "express"],
    ]) {
      // Copies that no other test has had watched.
      const require = createRequire(import.meta.url);
      for (const path of Object.keys(require.cache))
        if (/node_modules.(express4?|router)\b/.test(path)) delete require.cache[path];
      const { app, url, logged } = await expressServer({}, require(outer));
      app.use("/orders", build(require(inner)));
      await get(`${url}/orders/7`);
      const [entry] = await logged();
      expect([brief(entry), entry.fields.http.route]).toEqual(["error GET /orders/7 500 (boom)", route]);
    }
  });
});

describe.each([
  ["Express 4", express4],
  ["Express 5", express],
])("in %s", (_, create) => {
  test.each([
    ["a route", []],
    ["a middleware", [ignore]],
    ["an error handler for another path", ["/other", answer(500)]],
  ])("an error of the router itself is on the entry of an app that ends in %s", async (_, last) => {
    const { app, url, logged } = await expressServer({}, create);
    app.get("/:id", ignore);
    if (last.length > 0) app.use(...last);
    await get(`${url}/%`);
    expect(await logged()).toMatchObject([{ msg: "GET /% 400", fields: { err: { name: "URIError" } } }]);
  });

  test.each([
    ["a router", () => create.Router()],
    ["an app that is not mounted", () => create()],
  ])("the route is the last that matched, with the path of %s", async (_, createInner) => {
    const { app, url, logged } = await expressServer({}, create);
    app.get("/orders/:any", (_req, _res, next) => next());
    app.use(create.Router().use("/orders", createInner().get("/:id", boom)), answer(500));
    await get(`${url}/orders/7`);
    expect((await logged())[0].fields.http.route).toBe("/orders/:id");
  });
});

test("the ESM and CJS copies log a request and its late error once", async () => {
  const [esm, cjs] = [
    await import("../../dist/http.js"),
    createRequire(import.meta.url)("../../dist/http.cjs"),
  ];
  const { log, logged } = watchedManager();
  const orders = express.Router().get("/:id", (_, res) => {
    cjs.addRequestFields({ user: 7 });
    res.end().on("close", () => cjs.addRequestFields({ err: new Error("late") }));
  });
  const app = express().use(esm.logRequests({ log }), cjs.logRequests({ log })).use("/orders", orders);
  await get(`${await serve(createServer(app))}/orders/7`);
  expect(await logged(2)).toMatchObject([
    { fields: { user: 7, http: { route: "/orders/:id" } } },
    { fields: { err: { message: "late" } } },
  ]);
});
