// Handlers for Node's request and response. A row is a handler, or a handler and what to ask it.
import { createReadStream, readFileSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { createGzip } from "node:zlib";
import { HEAD, POST, RANGE, UPGRADE } from "./asks.js";

export const FILE = fileURLToPath(new URL("../../../package-lock.json", import.meta.url));

const head =
  (...args) =>
  (_, res) => {
    res.writeHead(...structuredClone(args));
    res.end("ok");
  };
const ignore = () => {};
/** Does something once the first part of a body has gone out. */
const midway = (act) => (req, res) => res.write("start", () => setTimeout(act, 20, req, res));

export const NODE_HANDLERS = {
  "no body": (_, res) => res.end(),
  text: (_, res) => res.end("héllo ✓"),
  "text in an encoding": (_, res) => res.end("00ff10", "hex"),
  "a buffer": (_, res) => res.end(Buffer.from([0, 255, 1])),
  "a typed array": (_, res) => res.end(new Uint8Array(5)),
  "a large body": (_, res) => res.end(Buffer.alloc(2_000_000, "ab")),
  "end with a callback": (_, res) => res.end(ignore),
  "a second end": (_, res) => res.end("one").end(),
  statusCode: (_, res) => Object.assign(res, { statusCode: 418 }).end("tea"),
  "a status that is set too late": (_, res) => {
    res.write("a");
    res.statusCode = 500;
    res.end("b");
  },
  "writeHead without headers": head(201),
  "an object of headers": head(200, { "Content-Type": "text/html", "X-Number": 7 }),
  "an object with a list": head(200, { "Set-Cookie": ["a=1", "b=2"] }),
  "an object with a name in two cases": head(200, { "X-Tag": "a", "x-tag": "b" }),
  "an empty object": head(200, {}),
  "a flat list": head(200, ["Set-Cookie", "a=1", "X-Between", "1", "set-cookie", "b=2"]),
  "a flat list with a list": head(200, ["Link", ["<a>", "<b>"], "Link", "<c>"]),
  "a flat list of odd length": head(200, ["X-One"]),
  "a list of pairs": head(200, [
    ["Set-Cookie", "a=1"],
    ["X-Between", "1"],
    ["Set-Cookie", "b=2"],
  ]),
  "an empty list": head(200, []),
  "headers in third place": head(200, undefined, ["X-Tag", "a", "X-Tag", "b"]),
  "a declared length": head(200, { "Content-Length": 2 }),
  "a header that is refused": head(200, { "X-Bad": "a\nb" }),
  setHeader: (_, res) => {
    res.setHeader("Set-Cookie", ["a=1", "b=2"]);
    res.end("ok");
  },
  "setHeader, then a flat list": (_, res) => {
    res.setHeader("X-Tag", "first");
    res.writeHead(200, ["X-Tag", "a", "X-Tag", "b"]).end("ok");
  },
  "every header removed": (_, res) => {
    for (const name of res.getHeaderNames()) res.removeHeader(name);
    res.end("ok");
  },
  "an id of its own": head(200, { "X-Request-Id": "mine" }),
  "headers read back": (_, res) => {
    res.writeHead(200, { "X-Tag": "a" });
    res.end(String(res.getHeader("x-tag")));
  },
  "flushed headers": (_, res) => {
    res.flushHeaders();
    setImmediate(() => res.end("late"));
  },
  trailers: (_, res) => {
    res.writeHead(200, { Trailer: "X-Sum" }).write("a");
    res.addTrailers({ "X-Sum": "1" });
    res.end();
  },
  "early hints": (_, res) => {
    res.writeEarlyHints({ link: "</a.css>; rel=preload" });
    res.end("ok");
  },
  chunks: (_, res) => {
    res.write("a");
    res.write(Buffer.from("b"));
    res.end("c");
  },
  "chunks over time": midway((_, res) => res.end("end")),
  "what write returns": (_, res) => res.end(String([res.write("a"), res.write(Buffer.alloc(200_000))])),
  "a generator": (_, res) => Readable.from(["a", "é", "c"]).pipe(res),
  "a file": (_, res) => pipeline(createReadStream(FILE), res, ignore),
  "a compressed file": (_, res) =>
    pipeline(
      createReadStream(FILE),
      createGzip(),
      res.writeHead(200, { "Content-Encoding": "gzip" }),
      ignore,
    ),
  "a range": [
    (_, res) =>
      res.writeHead(206, { "Content-Range": "bytes 2-9/*" }).end(readFileSync(FILE).subarray(2, 10)),
    RANGE,
  ],
  "an echo": [(req, res) => req.pipe(res), POST],
  HEAD: [head(200, { "Content-Length": 2 }), HEAD],
  "HEAD of a file": [(_, res) => pipeline(createReadStream(FILE), res, ignore), HEAD],
  204: (_, res) => res.writeHead(204).end(),
  304: (_, res) => res.writeHead(304, { ETag: '"1"' }).end(),
  "a redirect": head(302, { Location: "/in" }),
  "a throw": () => {
    throw new Error("boom");
  },
  "a chunk that is refused": (_, res) => res.write(7),
  "a destroyed response": (_, res) => res.destroy(new Error("boom")),
  "a response destroyed midway": midway((_, res) => res.destroy()),
  "a missing file": (_, res) => pipeline(createReadStream(`${FILE}.absent`), res, ignore),
};

/** What only HTTP/1 has. */
export const HTTP1_HANDLERS = {
  "a reason": head(200, "Fine", ["X-Tag", "a", "X-Tag", "b"]),
  "a reason alone": head(404, "Nowhere"),
  "no date": (_, res) => Object.assign(res, { sendDate: false }).end("ok"),
  "an answer written to the socket": (req) =>
    req.socket.end("HTTP/1.1 503 Busy\r\nContent-Length: 0\r\n\r\n"),
  "an upgrade": [
    (req) => req.socket.end("HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\n\r\nframes"),
    UPGRADE,
  ],
  "an upgrade that is refused": [head(426, { Connection: "close" }), UPGRADE],
};

export const EXPRESS_HANDLERS = {
  "res.json": (_, res) => res.status(201).json({ a: 1 }),
  "res.cookie": (_, res) => res.cookie("a", "1").cookie("b", "2").send("ok"),
  "res.sendFile": (_, res) => res.sendFile(FILE, { dotfiles: "allow" }),
  "res.sendFile with a range": [(_, res) => res.sendFile(FILE, { dotfiles: "allow" }), RANGE],
  "res.send to a fresh client": [
    (_, res) => res.set("etag", '"1"').send("ok"),
    { headers: { "if-none-match": '"1"' } },
  ],
  "next()": (_req, _res, next) => next(),
  "next('router')": (_req, _res, next) => next("router"),
  "next(error)": (_req, _res, next) => next(Object.assign(new Error("no"), { status: 403 })),
  "next(error) midway": (_, res, next) => res.write("start", () => setTimeout(next, 20, new Error("boom"))),
};

export const KOA_HANDLERS = {
  "an object as ctx.body": (ctx) => Object.assign(ctx, { body: { a: 1 } }),
  "a stream as ctx.body": (ctx) => Object.assign(ctx, { body: createReadStream(FILE) }),
  "ctx.cookies": (ctx) => ctx.cookies.set("a", "1").set("b", "2"),
  "ctx.redirect": (ctx) => ctx.redirect("/in"),
  "ctx.throw": (ctx) => ctx.throw(403, "no"),
};

/** The rows whose response has no place for the id, or whose size is not seen. */
export const WITHOUT_ID = {
  "every header removed": { id: false },
  "an id of its own": { id: false },
  "an answer written to the socket": { id: false, bytes: false },
  "an upgrade": { id: false },
  // Koa removes every header before it answers an error.
  "ctx.throw": { id: false },
};

/** Answers a handler's throw, as a framework would. */
export function guarded(res, handle) {
  try {
    handle();
  } catch (error) {
    res.statusCode = 500;
    res.end(error.code ?? error.message);
  }
}
