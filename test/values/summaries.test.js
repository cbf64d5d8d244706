import { EventEmitter } from "node:events";
import http from "node:http";
import axios from "axios";
import fc from "fast-check";
import got from "got";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { createFormatter, redact, snapshot } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";
import { freePort, serve } from "../support/network.js";
import { seeded } from "../support/property.js";

const SECRET = "hunter2";
const FORMATS = "json pino ecs gcp datadog lambda logfmt text journald pretty {fields}"
  .split(" ")
  .map(createFormatter);
const [json] = FORMATS;
const shown = (value) => JSON.parse(json(entryOf({ value }))).value;
const headers = { authorization: SECRET };

class Step {
  type = "error";
  target = { host: "eu-1" };
  error = new Error("no disk");
}

class Import extends EventEmitter {
  file = "a.csv";
  socket = new http.Agent();
  send() {}
  close() {}
}

class Job {
  method = "POST";
  headers = headers;
  body = SECRET;
  req = new Request("http://shop.invalid/", { method: "POST" });
}

const record = () => ({
  status: 502,
  headers,
  config: { method: "post", url: "/hook", headers, data: SECRET },
});

/** Each value that is summarised, with the part of it that is to get a key. */
async function summarisedValues() {
  const url = await serve(
    http.createServer((req, res) => req.resume().on("end", () => res.writeHead(502).end("down"))),
  );
  const byAxios = await axios.post(url, { SECRET }, { headers, proxy: false }).catch((error) => error);
  const byGot = await got
    .post(url, { json: { SECRET }, headers, retry: { limit: 0 } })
    .catch((error) => error);
  const socket = new WebSocket(`ws://127.0.0.1:${await freePort()}`, { headers });
  const event = await new Promise((resolve) => socket.addEventListener("error", resolve));
  const own = Object.assign(new Error("x"), { request: { method: "GET", headers }, response: record() });
  const [plain, { response, config }] = [record(), byAxios];
  const whole = [byAxios, response, config, byGot, byGot.options, byGot.options.toJSON(), event, own, plain];
  return [
    ...[...whole, new Step(), new Import(), new Job()].map((value) => [value, value]),
    ...[
      [byAxios, response],
      [byAxios, config],
      [response, config],
      [byGot, byGot.options],
      [own, own.request],
      [own, own.response],
      [plain, plain.config],
    ],
  ];
}

test("a fresh key on any value that is summarised appears in every format, and no credential does", async () => {
  const values = await summarisedValues();
  const key = fc.stringMatching(/^[a-z_]{1,6}Z[a-z]{2}$/);
  const holding = fc.constantFrom("mark7", { deep: ["mark7"] }, new Error("mark7"), new Set(["mark7"]));
  const ways = [
    (log, value) => log.info("m", { value }),
    (log, err) => log.info("m", { err }),
    (log, value) => log.error(value),
  ];
  fc.assert(
    fc.property(
      fc.nat(values.length - 1),
      key,
      holding,
      fc.constantFrom(...ways),
      fc.boolean(),
      (index, name, added, write, cache) => {
        const [value, part] = values[index];
        const { log, out, flushLogCache } = wiredManager({ cache });
        part[name] = added;
        try {
          write(log, value);
          flushLogCache();
          const [entry] = out.entries;
          expect(json(snapshot(entry))).toBe(json(entry));
          for (const text of FORMATS.map((format) => format(entry)))
            expect([name, "mark7", SECRET].map((part) => text.includes(part))).toEqual([true, true, false]);
        } finally {
          delete part[name];
        }
      },
    ),
    seeded(23, 200),
  );
});

test("a record that looks like a response loses nothing without a marker", () => {
  const config = { method: "post", url: "/hook", timeout: 5, data: { a: 1 } };
  const own = { orderId: 41, url: "/orders/41", statusText: "Late", request: { id: 2 }, text: "t" };
  expect(shown({ ...own, status: 502, headers: { etag: "a" }, config, data: 0 })).toEqual({
    ...own,
    method: "POST",
    status: 502,
    headers: { etag: "a" },
    body: 0,
    config: { ...config, data: "[Redacted]" },
  });
});

test("an application's error that holds a record of a response keeps its whole message", () => {
  const error = Object.assign(new Error("word ".repeat(300)), { response: { status: 404, headers: {} } });
  expect(shown(error)).toMatchObject({ message: error.message, stack: error.stack, status: 404 });
});

test("a class that looks like an event or holds a connection is data", () => {
  expect(shown([new Step(), new Import()])).toMatchObject([
    { type: "error", target: { host: "eu-1" }, error: { message: "no disk" } },
    { file: "a.csv", socket: expect.stringMatching(/^.Agent/) },
  ]);
});

test("an event with a key of the application's is still the entry's error", () => {
  const { log, out } = wiredManager();
  log.error(Object.assign(new Event("error"), { error: new RangeError("far"), attempt: 3 }));
  expect(JSON.parse(json(out.entries[0]))).toMatchObject({
    msg: "far",
    err: { name: "RangeError", attempt: 3 },
  });
});

test("a repeated name keeps all its values, and hides them all", () => {
  const pairs = [
    ["set-cookie", "a=1"],
    ["set-cookie", "b=2"],
  ];
  const form = new FormData();
  for (const pair of pairs) form.append(...pair);
  const values = [form, new Headers(pairs)];
  expect(shown(values)).toEqual([pairs, pairs]);
  expect(shown(redact()(entryOf({ values })).fields.values).flat()).toEqual(
    Array(4).fill(["set-cookie", "[Redacted]"]),
  );
});

test.each([
  [["Via", "a", "Cookie", SECRET, "via", "b"]],
  [
    [
      ["Via", "a"],
      ["Cookie", SECRET],
      ["via", "b"],
    ],
  ],
  [{ Via: "a", Cookie: SECRET, via: "b" }],
])("the headers %j are all in a summary", (given) => {
  expect(shown({ ...record(), headers: given }).headers).toEqual({ via: "a, b", cookie: "[Redacted]" });
});

test.each([
  [
    true,
    "authorization proxy-authorization authentication cookie x-api-key x-auth-user x-tenant-key x-session x-amz-security-token stripe-signature x-hub-signature-256 x-goog-iap-jwt-assertion ocp-apim-subscription-key",
  ],
  [
    false,
    "x-ratelimit-remaining-tokens idempotency-key x-idempotency-key sec-websocket-key www-authenticate x-cache-key x-token-expires x-author x-keyboard keep-alive",
  ],
])("a summary and redact agree on which headers are secret: %s", (isSecret, names) => {
  const given = Object.fromEntries(names.split(" ").map((name) => [name, "v"]));
  const expected = Object.fromEntries(names.split(" ").map((name) => [name, isSecret ? "[Redacted]" : "v"]));
  expect([shown(new Response(null, { headers: given })).headers, redact()(entryOf(given)).fields]).toEqual([
    expected,
    expected,
  ]);
});

test("an event shows what it carries, and the keys that were added to it", () => {
  const paid = Object.assign(new CustomEvent("paid", { detail: { order: 41 } }), { mine: 7 });
  const line = createFormatter("json")(entryOf({ paid, said: new MessageEvent("message", { data: "hi" }) }));
  expect(JSON.parse(line)).toMatchObject({
    paid: { type: "paid", detail: { order: 41 }, mine: 7 },
    said: { type: "message", data: "hi" },
  });
});
