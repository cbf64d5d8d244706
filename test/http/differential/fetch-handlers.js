// Handlers from a `Request` to a `Response`, for every runtime. A row is a handler, or a handler and what to ask it.
import { HEAD, POST, RANGE, UPGRADE } from "./asks.js";

const encode = (text) => new TextEncoder().encode(text);
const pause = () => new Promise((done) => setTimeout(done, 30));
const withHeaders = (headers) => () => new Response("ok", { headers });

/** A stream of these parts. A function among them is awaited, and may throw. */
const streamOf = (parts, type) =>
  new ReadableStream({
    type,
    async start(controller) {
      for (const part of parts) typeof part === "function" ? await part() : controller.enqueue(encode(part));
      controller.close();
    },
  });

function boom() {
  throw new Error("boom");
}

/** Fetches another row from the same server. */
const upstream = ({ url }, name) => fetch(new URL(name, url), { headers: { "accept-encoding": "identity" } });

let shared;

export const FETCH_HANDLERS = {
  "no body": () => new Response(),
  "empty text": () => new Response(""),
  text: () => new Response("héllo ✓"),
  "long text": () => new Response("ab".repeat(500_000)),
  "text for a client that takes gzip": [
    () => new Response("ab".repeat(5000)),
    { headers: { "accept-encoding": "gzip" } },
  ],
  "text for a client that wants a range": [() => new Response("0123456789abc"), RANGE],
  "text that is late": () => pause().then(() => new Response("ok")),
  JSON: () => Response.json({ a: 1 }, { status: 201 }),
  bytes: () => new Response(new Uint8Array([0, 255, 1])),
  "an ArrayBuffer": () => new Response(new ArrayBuffer(9)),
  "a Blob": () => new Response(new Blob(["a", "b"])),
  "a Blob with a type": () => new Response(new Blob(["<p>"], { type: "text/html" })),
  "a Blob's stream": () => new Response(new Blob(["<p>"], { type: "text/html" }).stream()),
  "a form": () => new Response(new URLSearchParams({ a: "1" })),
  "a reason": () => new Response("ok", { status: 202, statusText: "Fine" }),
  "an object of headers": withHeaders({ "Content-Type": "text/html", "X-Tag": "a" }),
  "headers without a type": withHeaders({ "X-Tag": "a" }),
  "a list of pairs": withHeaders([
    ["Set-Cookie", "a=1"],
    ["Set-Cookie", "b=2"],
  ]),
  Headers: () => new Response("ok", { headers: new Headers({ "X-Tag": "a" }) }),
  "appended headers": () => {
    const response = new Response("ok");
    for (const cookie of ["a=1", "b=2"]) response.headers.append("set-cookie", cookie);
    return response;
  },
  "a declared length": withHeaders({ "Content-Length": "2" }),
  "a clone": () => new Response("ok").clone(),
  "a response that serves every request": () => (shared ??= new Response(null, { status: 204 })),
  "a stream that is all there": () => new Response(streamOf(["a"])),
  "a stream of parts that are all there": () => new Response(streamOf(["a", "b", "c", "d"])),
  "an empty stream": () => new Response(streamOf([])),
  "a stream over time": () => new Response(streamOf(["a", pause, "é"])),
  "a stream that starts late": () => new Response(streamOf([pause, "a"])),
  "a byte stream": () => new Response(streamOf(["a", pause, "b"], "bytes")),
  "a stream with a length": () =>
    new Response(streamOf(["a", pause, "b"]), { headers: { "content-length": "2" } }),
  "a transformed stream": () => new Response(streamOf(["a", pause, "b"]).pipeThrough(new TransformStream())),
  events: () =>
    new Response(streamOf(["data: 1\n\n", pause, "data: 2\n\n"]), {
      headers: { "content-type": "text/event-stream" },
    }),
  "a stream that fails midway": () => new Response(streamOf(["a", pause, boom])),
  "an echo": [async (request) => new Response(await request.text()), POST],
  "a fetched response": (request) => upstream(request, "text"),
  "a fetched stream": (request) => upstream(request, "events"),
  "a range": [
    () => new Response("23456789", { status: 206, headers: { "content-range": "bytes 2-9/13" } }),
    RANGE,
  ],
  "HEAD of text": [() => new Response("hello"), HEAD],
  "HEAD of a stream": [() => new Response(streamOf(["a", pause, "b"])), HEAD],
  204: () => new Response(null, { status: 204 }),
  304: () => new Response(null, { status: 304, headers: { etag: '"1"' } }),
  404: () => new Response("no", { status: 404 }),
  "a redirect": () => Response.redirect("http://shop.invalid/in", 307),
  "a throw": boom,
  "a rejection": () => pause().then(boom),
};

/** `file` is the path of a file. These run on Bun alone. */
export const bunHandlers = (file) => ({
  "a file": () => new Response(Bun.file(file)),
  "a file with headers": () => new Response(Bun.file(file), { headers: { "x-tag": "a" } }),
  "a range of a file": [() => new Response(Bun.file(file)), RANGE],
  "HEAD of a file": [() => new Response(Bun.file(file)), HEAD],
  "a slice of a file": [() => new Response(Bun.file(file).slice(2, 10)), RANGE],
  "a slice from the start of a file": () => new Response(Bun.file(file).slice(0, 10)),
  "a file's stream": () => new Response(Bun.file(file).stream()),
  "a missing file": () => new Response(Bun.file(`${file}.absent`)),
  "a stream of text": () =>
    new Response(
      (async function* () {
        yield "é";
        await pause();
        yield "b";
      })(),
    ),
  "a direct stream": () =>
    new Response(
      new ReadableStream({
        type: "direct",
        async pull(sink) {
          sink.write("a");
          await sink.flush();
          await pause();
          sink.write("b");
          sink.close();
        },
      }),
    ),
  "an upgrade": [(request, server) => void server.upgrade(request), UPGRADE],
  "an upgrade as Hono makes it": [
    (request, server) => server.upgrade(request) && new Response(null),
    UPGRADE,
  ],
  nothing: () => {},
});

/** The same for Deno. */
export const denoHandlers = (file) => ({
  "a file": async () => new Response((await Deno.open(file)).readable),
  "HEAD of a file": [async () => new Response((await Deno.open(file)).readable), HEAD],
  "an upgrade": [(request) => Deno.upgradeWebSocket(request).response, UPGRADE],
  nothing: () => {},
});
