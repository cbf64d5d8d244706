// Whatever stands in for a request or a response, the application runs as it would without the middleware.
import { EventEmitter } from "node:events";
import express from "express";
import Fastify from "fastify";
import serverless from "serverless-http";
import { describe, expect, test } from "vitest";
import { logFetch, logRequests } from "../../src/http/index.ts";
import { boom, brief, watchedManager } from "./support.js";

const emitter = (fields) => Object.assign(new EventEmitter(), fields);
const hostile = () => new Proxy({}, { get: (_, key) => key !== "then" && boom(), set: boom, has: boom });

const STAND_INS = {
  nothing: () => undefined,
  null: () => null,
  text: () => "text",
  "an empty object": () => ({}),
  "a frozen emitter": () => Object.freeze(emitter({ headers: {} })),
  "a bare emitter": emitter,
  "an object whose methods throw": () =>
    emitter({ setHeader: boom, getHeader: boom, socket: { once: boom } }),
  "an object whose getters throw": hostile,
};

describe.each(Object.entries(STAND_INS))("with %s", (_, create) => {
  test("as a request or a response, logRequests calls next once and gives its result and its error", () => {
    const middleware = logRequests({ log: watchedManager().log });
    const usual = () => emitter({ method: "GET", url: "/", headers: {} });
    for (const [req, res] of [
      [create, usual],
      [usual, create],
      [create, create],
    ]) {
      let calls = 0;
      const response = res();
      expect(middleware(req(), response, () => ++calls)).toBe(1);
      if (response instanceof EventEmitter)
        expect([response.emit("finish"), response.emit("close")]).toEqual([false, false]);
      expect(() => middleware(req(), res(), () => JSON.parse("{"))).toThrow(SyntaxError);
    }
  });

  test("as a request, a second argument or a result, logFetch gives the handler's result", async () => {
    const { log } = watchedManager();
    const [standIn, request] = [create(), new Request("http://shop.invalid/")];
    const ok = logFetch(() => new Response("ok"), { log });
    expect([await (await ok(standIn)).text(), await (await ok(request, standIn)).text()]).toEqual([
      "ok",
      "ok",
    ]);
    expect((await logFetch(() => standIn, { log })(request)) === standIn).toBe(true);
  });
});

test("emitters with a status get a closing entry", () => {
  const { log, out } = watchedManager();
  const res = emitter({ statusCode: 201 });
  logRequests({ log })({ method: "GET", url: "/a" }, res, () => res.emit("finish"));
  expect(out.entries.map(brief)).toEqual(["info GET /a 201"]);
});

test("a response without events still has its error logged, with an id", () => {
  const { log, out } = watchedManager();
  expect(() =>
    logRequests({ log })({ method: "GET", url: "/a", headers: { "x-request-id": "r1" } }, {}, boom),
  ).toThrow();
  expect(out.entries.map((entry) => [brief(entry), entry.fields.request_id])).toEqual([
    ["error GET /a failed (boom)", "r1"],
  ]);
});

test.each([
  ["json", (_, res) => res.json({}), "info GET /a 200"],
  ["writeHead", (_, res) => [res.writeHead(201, { a: "1", b: "2" }), res.end("{}")], "info GET /a 201"],
  ["chunks", (_, res) => res.status(503).write("{", () => res.end("}")), "error GET /a 503"],
])("under serverless-http, an answer by %s is the same, and complete", async (_, handler, expected) => {
  const { log, out } = watchedManager();
  const event = {
    httpMethod: "GET",
    path: "/a",
    headers: {},
    requestContext: { identity: { sourceIp: "192.0.2.1" } },
  };
  const ask = (...first) =>
    serverless(
      express()
        .disable("x-powered-by")
        .use([...first, handler]),
    )(structuredClone(event), {});
  const [bare, logged] = [await ask(), await ask(logRequests({ log }))];
  const [{ fields }] = out.entries;
  expect(logged).toMatchObject({ ...bare, headers: { ...bare.headers, "x-request-id": fields.request_id } });
  expect([out.entries.map(brief), fields.http.bytes, fields.http.ip]).toEqual([[expected], 2, "192.0.2.1"]);
});

test("a request that Fastify injects is complete", async () => {
  const { log, logged } = watchedManager();
  const middleware = logRequests({ log });
  const app = Fastify().addHook(
    "onRequest",
    (request, reply, next) => void middleware(request.raw, reply.raw, next),
  );
  const { body, headers } = await app.get("/a", () => "ok").inject("/a");
  const entries = await logged();
  expect([body, entries.map(brief)]).toEqual(["ok", ["info GET /a 200"]]);
  expect(entries[0].fields).toMatchObject({ request_id: headers["x-request-id"], http: { bytes: 2 } });
});
