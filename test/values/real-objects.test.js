import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { createReadStream } from "node:fs";
import http from "node:http";
import http2 from "node:http2";
import net from "node:net";
import { inspect } from "node:util";
import axios from "axios";
import express from "express";
import Fastify from "fastify";
import got from "got";
import { Hono } from "hono";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { z } from "zod";
import { createFormatter, snapshot } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";
import { freePort, serve } from "../support/network.js";

const SECRET = "hunter2";
const [json, ...others] = ["json", "text", "pretty"].map(createFormatter);

/** A value as JSON shows it, after checking that a snapshot agrees and that no format has the secret. */
function shown(value, maxBytes = 4096) {
  const entry = entryOf({ value });
  expect(json(snapshot(entry))).toBe(json(entry));
  for (const format of [json, ...others]) expect(format(entry)).not.toContain(SECRET);
  expect(json(entry).length).toBeLessThan(maxBytes);
  return JSON.parse(json(entry)).value;
}

const failing = (body = '{"reason":"down"}') =>
  serve(
    http.createServer((req, res) => {
      req.resume();
      res.writeHead(502, { "content-type": "application/json", "set-cookie": `sid=${SECRET}` }).end(body);
    }),
  );
const headers = { authorization: `Bearer ${SECRET}`, "x-api-key": SECRET, accept: "any" };
const hidden = { authorization: "[Redacted]", "x-api-key": "[Redacted]", accept: "any" };
const withPassword = (url) => url.replace("//", `//u:${SECRET}@`);

describe("requests and responses", () => {
  test("Express's keep the URL that was asked for, and no body", async () => {
    let seen;
    const router = express.Router().post("/:id", (req, res) => {
      seen = [shown(req), shown(res.status(201).cookie("sid", SECRET))];
      res.end();
    });
    const url = await serve(http.createServer(express().use(express.json()).use("/cart", router)));
    await axios.post(`${url}/cart/7`, { password: SECRET }, { headers, proxy: false });
    expect(seen).toMatchObject([
      { method: "POST", url: "/cart/7", headers: hidden },
      { method: "POST", url: "/cart/7", status: 201, headers: { "set-cookie": "[Redacted]" } },
    ]);
  });

  test("Fastify's and Hono's wrappers show what they wrap", async () => {
    const seen = [];
    const app = Fastify().post("/a", async (request, reply) =>
      seen.push(shown(request), shown(reply.code(202))),
    );
    onTestFinished(() => app.close());
    await axios.post(
      `${await app.listen({ host: "127.0.0.1", port: 0 })}/a`,
      { SECRET },
      { headers, proxy: false },
    );
    await new Hono().get("/b", (c) => c.json(seen.push(shown(c.req)))).request("/b", { headers });
    expect(seen).toMatchObject([
      { method: "POST", url: "/a", headers: hidden },
      { status: 202 },
      { method: "GET", url: "http://localhost/b", headers: hidden },
    ]);
  });

  test("those of Node's client, whose body stays unread", async () => {
    const url = await failing();
    const request = http.get(`${withPassword(url)}/a`, { headers });
    const [response] = await once(request, "response");
    expect(shown(request)).toMatchObject({ method: "GET", url: `${url}/a`, headers: hidden });
    expect(shown(response)).toMatchObject({ url: `${url}/a`, status: 502 });
    expect(String(await response.toArray())).toBe('{"reason":"down"}');
  });

  test("HTTP/2's", async () => {
    let seen;
    const url = await serve(
      http2.createServer((req, res) => {
        seen = [shown(req), shown(res)];
        res.end();
      }),
    );
    const session = http2.connect(url);
    onTestFinished(() => session.destroy());
    const stream = session.request({ ":path": "/a", ...headers });
    await once(stream, "response");
    expect([...seen, shown(stream), shown(session)]).toMatchObject([
      { method: "GET", url: "/a", headers: hidden },
      { status: 200 },
      { method: "GET", url: "/a", headers: hidden },
      expect.stringMatching(/^\[ClientHttp2Session/),
    ]);
  });

  test("fetch's, whose body stays unread", async () => {
    const request = new Request(await failing(), { method: "PUT", headers, body: SECRET });
    expect(shown(request)).toMatchObject({ method: "PUT", url: request.url, headers: hidden });
    const response = await fetch(request);
    expect(shown(response)).toMatchObject({ url: request.url, status: 502 });
    expect(await response.json()).toEqual({ reason: "down" });
  });

  test("a client's response has the start of its body, also when it is the fields themselves", async () => {
    const url = await failing(JSON.stringify({ reason: "down", rows: Array(9999).fill("row") }));
    const response = await axios.post(url, { SECRET }, { proxy: false, validateStatus: null });
    const summary = { method: "POST", status: 502, body: { reason: "down" } };
    const { log, out } = wiredManager();
    log.info("m", response);
    expect([shown(response, 1024), out.entries[0].fields]).toMatchObject([summary, summary]);
    const { body } = shown(await got(url, { throwHttpErrors: false, retry: { limit: 0 } }), 1024);
    expect(body).toMatch(/^\{"reason":"down".*\[Truncated\]$/);
  });

  test("an application's own record of a request keeps its data", () => {
    const record = { method: "POST", url: "/a", status: 200, headers: { a: "1" }, body: "kept" };
    expect([shown(record), shown(Object.assign(new (class Webhook {})(), record))]).toEqual([record, record]);
  });
});

describe.each([
  ["axios", (url) => axios.post(url, { SECRET }, { headers, proxy: false })],
  ["got", (url) => got.post(url, { json: { SECRET }, headers, retry: { limit: 0 } })],
])("an error from %s", (_, post) => {
  test("keeps what failed, and what the application added", async () => {
    const url = `${await failing("x".repeat(1e5))}/login`;
    const error = Object.assign(await post(withPassword(url)).catch((error) => error), { order: { id: 7 } });
    expect(shown(error)).toMatchObject({
      code: expect.stringMatching(/^ERR_/),
      status: 502,
      method: "POST",
      url: url.replace("//", "//u:[Redacted]@"),
      response: { body: expect.stringMatching(/^x+\[Truncated\]$/) },
      order: { id: 7 },
    });
    const { log, out } = wiredManager();
    log.error(error);
    expect(out.messages()[0]).not.toContain(SECRET);
  });

  test("shows no credentials or body in its options, or in a copy", async () => {
    const error = await post(await failing()).catch((error) => error);
    expect(shown(error.config ?? error.options)).toMatchObject({ method: "POST", headers: hidden });
    shown({ ...error });
    shown(error.toJSON?.() ?? error.options.toJSON());
  });

  test("keeps its own status and URL, and the request's beside them", async () => {
    const url = `${await failing()}/stock`;
    const error = Object.assign(await post(url).catch((error) => error), { status: 503, url: "/checkout" });
    expect(shown(error)).toMatchObject({
      status: 503,
      url: "/checkout",
      request: { url },
      response: { status: 502 },
    });
  });

  test("shows none of the client's own options", async () => {
    const fields = shown(await post(await failing()).catch((error) => error));
    for (const part of [fields, fields.response])
      expect(Object.keys(part).filter((key) => /config|options|request|timings/.test(key))).toEqual([]);
  });

  test("keeps its cause when nothing answered", async () => {
    const url = `http://127.0.0.1:${await freePort()}/`;
    const error = await post(url).catch((error) => error);
    expect(shown(error)).toMatchObject({ code: "ECONNREFUSED", url, cause: { code: "ECONNREFUSED" } });
  });
});

test("an application's error keeps data under the names that clients use", () => {
  for (const data of [
    { request: { method: "DELETE", path: "/tmp/a", user: 7 }, response: "denied" },
    { options: { method: "get", path: "/a", retries: 3 }, config: { a: 1 }, timings: { total: 2 } },
    { response: { status: 403, headers: {} }, config: { a: 1 }, timings: { total: 2 } },
  ])
    expect(shown(Object.assign(new Error("x"), data))).toMatchObject(data);
});

test("a body is never cut inside a secret", () => {
  const bodyOf = (data) => shown({ status: 500, headers: {}, config: { method: "get" }, data }).body;
  for (let length = 360; length < 400; length++) {
    const start = "x".repeat(length);
    expect(bodyOf(`${start} postgres://u:${SECRET}@host.invalid/database`)).not.toContain(":h");
    expect(bodyOf(`${start} sk_live_${"a".repeat(60)}`)).not.toContain("sk");
  }
});

test("a summary hides an authentication header", () => {
  const response = new Response("", { headers: { authentication: SECRET, "www-authenticate": "Basic" } });
  expect(shown(response).headers).toMatchObject({
    authentication: "[Redacted]",
    "www-authenticate": "Basic",
  });
});

test("handles and clients become their class with a few facts", async () => {
  const server = net.createServer();
  const { port } = new URL(await serve(server));
  const socket = net.connect(port, "127.0.0.1");
  await once(socket, "connect");
  const child = spawn(process.execPath, ["-e", `"${SECRET}"`]);
  const timer = setTimeout(() => {}, 1, SECRET);
  const database = { host: "db", password: SECRET };
  const stream = createReadStream(import.meta.filename);
  const handles = [
    socket,
    server,
    child,
    timer,
    stream,
    new http.Agent(),
    new pg.Client(database),
    new pg.Pool(database),
  ];
  expect(handles.map((handle) => shown(handle, 400))).toEqual(
    [
      `^.Socket remoteAddress=127.0.0.1 remotePort=${port}`,
      "^.Server listening=true",
      `^.ChildProcess pid=${child.pid}`,
      "^.Timeout",
      "^.ReadStream path=",
      "^.Agent",
      "^.Client host=db port=5432",
      "^.\\w*Pool totalCount=0",
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  for (const open of [socket, stream]) open.destroy();
});

test("a data class that is an emitter keeps its data", () => {
  class Order extends EventEmitter {
    id = 7;
    items = [{ sku: "a" }];
    send() {}
    dispatch() {}
    request() {}
    end() {}
    close() {}
  }
  expect(shown(new Order().on("paid", () => {}))).toEqual({ id: 7, items: [{ sku: "a" }] });
});

test("util.inspect.custom hides a value, unless there is a toJSON", () => {
  class Secret {
    value = SECRET;
    [inspect.custom](_depth, options, show) {
      return options.stylize(`Secret(${show(3)})`, "special");
    }
  }
  const values = [
    new Secret(),
    { toJSON: () => new Secret() },
    { value: SECRET, [inspect.custom]: () => ({ length: 7 }) },
    { toJSON: () => 1, [inspect.custom]: () => 2 },
  ];
  expect(shown(values)).toEqual(["Secret(3)", "Secret(3)", { length: 7 }, 1]);
});

test("an event that carries an error is that error", async () => {
  const socket = new WebSocket(`ws://127.0.0.1:${await freePort()}`, { headers });
  const event = await new Promise((resolve) => socket.addEventListener("error", resolve));
  const { log, out } = wiredManager();
  log.error(event);
  expect(out.entries).toMatchObject([{ msg: event.error.message, fields: { err: event.error } }]);
  expect([shown(event).code, shown(socket)]).toEqual(["ECONNREFUSED", expect.stringMatching(/^.WebSocket/)]);
});

test("an error takes its subclass's name, unless it has one", () => {
  class QuotaError extends Error {}
  const named = Object.assign(new QuotaError(), { name: "Error" });
  expect(
    shown([new QuotaError(), named, new (class extends TypeError {})()], 9000).map(({ name }) => name),
  ).toEqual(["QuotaError", "Error", "TypeError"]);
});

test("a long message stands whole once", () => {
  const error = new Error(z.array(z.number()).safeParse(Array(200).fill("x")).error.message);
  const { log, out } = wiredManager();
  log.error(error);
  log.error(`failed: ${error.message}`, { err: error });
  for (const entry of out.entries) {
    expect(JSON.parse(json(entry)).err).toMatchObject({
      message: error.message,
      stack: expect.stringContaining("  at "),
    });
    for (const format of [json, ...others]) expect(format(entry).match(/\b199\b(?!:)/g)).toHaveLength(1);
  }
});

test("the largest values are cut first, at any level, in every format and in snapshots", () => {
  const note = "n".repeat(30_000);
  const entry = entryOf({
    body: Buffer.alloc(2e6, 200),
    job: { text: "é".repeat(2e6), note, id: 7 },
    note,
    id: 8,
  });
  for (const one of [entry, snapshot(entry)]) {
    expect(JSON.parse(json(one))).toMatchObject({ job: { note, id: 7 }, note, id: 8 });
    for (const format of others) expect(format(one).split(note)).toHaveLength(3);
  }
});

test("pretty shows the start of long bytes and lists, with their length", () => {
  const text = createFormatter("pretty")(
    entryOf({ body: Buffer.alloc(1e6, 200), rows: Array(5000).fill("row") }),
  );
  expect(text).toMatch(/body:\n.* 200, 200,[\s\S]* 1000000 in all\n.*rows:\n.*row[\s\S]* 5000 in all/);
  expect(text.length).toBeLessThan(4096);
});
