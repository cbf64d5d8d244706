// What services really write: with base fields, redaction, a context and a log for each request. These are
// shapes as in shapes.js. `call` also gets the logger's `child` and `inContext`, and writes `lines` entries.
import { SHAPES } from "./shapes.js";

const base = { service: "checkout", version: "2.14.0", env: "production", region: "eu-west-1", pid: 4242 };
const redact = { keys: ["password", "token"], paths: ["user.password", "user.session.token"] };
const userOf = (n) => ({ id: n, name: "ada", password: "hunter2", session: { token: "abc123", ttl: 3600 } });
const HIDDEN = ['"password":"[Redacted]"', '"token":"[Redacted]"'];

const serializers = {
  req: ({ method, url, host, ip, port }) => ({ method, url, host, remoteAddress: ip, remotePort: port }),
  res: ({ statusCode }) => ({ statusCode }),
};
const [req, res] = [
  { method: "GET", url: "/orders/7", host: "shop.example", ip: "10.0.0.7", port: 51234 },
  { statusCode: 200 },
];

export const SERVICE_SHAPES = {
  request: {
    title: "A whole request: base fields, a context, redaction, three entries",
    base,
    redact,
    context: true,
    lines: 3,
    call: (write, [log], n, { inContext }) =>
      inContext({ request_id: `req-${n}`, tenant: "acme" }, () => {
        write(log, "request started", { method: "POST", path: "/orders" });
        write(log, "user loaded", { user: userOf(n) });
        write(log, "request completed", { status: 200, ms: n % 90, bytes: 1843 });
      }),
    expect: (n, line) => ['"env":"production"', `"request_id":"req-${n}"`, ...(line === 1 ? HIDDEN : [])],
  },
  bare: SHAPES.five,
  base: {
    ...SHAPES.five,
    title: "Five flat fields, and five base fields",
    base,
    expect: (n) => [...SHAPES.five.expect(n), '"region":"eu-west-1"'],
  },
  redacted: {
    title: "A nested object, with two keys redacted",
    redact,
    call: (write, [log], n) =>
      write(log, "signed in", { user: userOf(n), client: { name: "web", version: 12 } }),
    expect: (n) => [`"id":${n}`, ...HIDDEN],
  },
  child: {
    title: "A log with bound fields for each request, two entries",
    lines: 2,
    call(write, [parent], n, { child }) {
      const log = child(parent, { request_id: `req-${n}`, tenant: "acme" });
      write(log, "request started", { method: "POST", path: "/orders" });
      write(log, "request completed", { status: 200, ms: n % 90 });
    },
    expect: (n) => [`"request_id":"req-${n}"`],
  },
  fastify: {
    title: "`asPino` as Fastify uses it: a child for each request, two entries",
    serializers,
    lines: 2,
    call(_, [parent], n) {
      const log = parent.child({ reqId: `req-${n}` }, { level: "" });
      log.info({ req }, "incoming request");
      log.info({ res, responseTime: (n % 900) / 7 }, "request completed");
    },
    expect: (n, line) => [`"reqId":"req-${n}"`, line ? '"statusCode":200' : '"remotePort":51234'],
  },
  thrown: {
    title: "A new `Error` for each entry",
    call: (write, [log], n) => write(log, "query failed", { err: new Error(`no row ${n}`), id: n }),
    expect: (n) => [`no row ${n}`, "service-shapes.js"],
  },
};

/** An entry whose fields the platform shapes move. */
const closing = {
  title: "A request's closing entry",
  call: (write, [log], n) =>
    write(log, "GET /orders/7 200", {
      request_id: `req-${n}`,
      trace_id: "4bf92f3577b34da6a3ce929d0e0e4736",
      http: {
        method: "GET",
        path: "/orders/7",
        route: "/orders/:id",
        status: 200,
        duration: (n % 9000) / 1000,
        bytes: 1843,
      },
    }),
  expect: (n) => [`"req-${n}"`, "4bf92f35", '"/orders/7"', "1843"],
};

export const ALL_SHAPES = { ...SHAPES, ...SERVICE_SHAPES, closing };
