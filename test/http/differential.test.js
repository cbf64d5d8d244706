import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { createAdaptorServer } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import express from "express";
import express4 from "express4";
import { Hono } from "hono";
import Koa from "koa";
import { afterAll, beforeAll, describe, test, vi } from "vitest";
import { logFetch, logRequests } from "../../src/http/index.ts";
import { wiredManager } from "../support/manager.js";
import { pick } from "./differential/asks.js";
import { askHttp2, compare } from "./differential/compare.js";
import { FETCH_HANDLERS } from "./differential/fetch-handlers.js";
import {
  EXPRESS_HANDLERS,
  guarded,
  HTTP1_HANDLERS,
  KOA_HANDLERS,
  NODE_HANDLERS,
  WITHOUT_ID,
} from "./differential/node-handlers.js";

const HTTP1 = { ...NODE_HANDLERS, ...HTTP1_HANDLERS };
const passOn = (_req, _res, next) => next();
const middlewareFor = (log) => (log ? logRequests({ log }) : passOn);

const plain = (module) => (table, log) => {
  const middleware = middlewareFor(log);
  return module.createServer((req, res) =>
    guarded(res, () => middleware(req, res, () => pick(table, req.url)(req, res))),
  );
};

/** Without `X-Powered-By`, the id is the first header that is set. In production, an error's page shows no stack. */
const withExpress = (create) => (table, log) => {
  const app = create().set("env", "production").disable("x-powered-by").use(middlewareFor(log));
  return http.createServer(app.all("/:name", (req, res, next) => void pick(table, req.url)(req, res, next)));
};

function withKoa(table, log) {
  const middleware = middlewareFor(log);
  const app = new Koa().use((ctx, next) => middleware(ctx.req, ctx.res, next));
  app.use((ctx) => {
    if (pick(KOA_HANDLERS, ctx.url)) return pick(KOA_HANDLERS, ctx.url)(ctx);
    ctx.respond = false;
    ctx.res.statusCode = 200;
    guarded(ctx.res, () => pick(table, ctx.url)(ctx.req, ctx.res));
  });
  return http.createServer(app.callback());
}

const withHono = (handle, options) => (table, log) => {
  const { fetch } = new Hono().all("*", (c) => handle(pick(table, c.req.url), c));
  return createAdaptorServer({ fetch: log ? logFetch(fetch, { log }) : fetch, ...options });
};
const answering = (handler, c) => handler(c.req.raw);
function answeringRaw(handler, { env: { incoming, outgoing } }) {
  guarded(outgoing, () => handler(incoming, outgoing));
  return RESPONSE_ALREADY_SENT;
}
const STANDARD = { overrideGlobalObjects: false };

describe.each([
  ["node:http", HTTP1, plain(http)],
  ["node:http2", NODE_HANDLERS, plain(http2), askHttp2],
  ["Express 4", { ...HTTP1, ...EXPRESS_HANDLERS }, withExpress(express4)],
  ["Express 5", { ...HTTP1, ...EXPRESS_HANDLERS }, withExpress(express)],
  ["Koa", { ...HTTP1, ...KOA_HANDLERS }, withKoa],
  ["Hono's raw response", HTTP1, withHono(answeringRaw, STANDARD)],
  ["Hono", FETCH_HANDLERS, withHono(answering, STANDARD)],
  // Last, since it replaces the global `Response` for good.
  ["Hono with its server's own Response", FETCH_HANDLERS, withHono(answering)],
])("%s sends the same with request logging, and the entry says what was sent", (_, table, create, ask) => {
  const { log, out } = wiredManager();
  const closing = (id) =>
    out.entries.flatMap(({ fields }) => (fields.request_id === id && fields.http) || []);
  const servers = { ask, closing };
  const running = [];

  beforeAll(async () => {
    // The frameworks print the errors that the tables throw.
    vi.spyOn(console, "error").mockImplementation(() => {});
    for (const [name, server] of Object.entries({ bare: create(table), logged: create(table, log) })) {
      await once(server.listen(0, "127.0.0.1"), "listening");
      servers[name] = `http://127.0.0.1:${server.address().port}`;
      running.push(server);
    }
  });
  afterAll(() => {
    for (const server of running) server.close().closeAllConnections?.();
  });

  test.each(Object.entries(table))("%s", (name, row) => compare(servers, name, row, WITHOUT_ID[name]));
});
