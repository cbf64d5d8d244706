// What `logFetch` makes of what a handler returns or throws.
import { createServer } from "node:http";
import { createAdaptorServer } from "@hono/node-server";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { logFetch } from "../../src/http/index.ts";
import { serve } from "../support/network.js";
import { boom, brief, connect, get, ignore, watchedManager } from "./support.js";

function call(handler, init) {
  const { log, out } = watchedManager();
  const answered = logFetch(handler, { log })(new Request("http://shop.invalid/", init));
  return { answered, entries: out.entries, briefs: () => out.entries.map(brief) };
}

const fromNext = (digest) => Object.assign(new Error("NEXT"), { digest });
const streamOf = (source) =>
  new ReadableStream({ start: (stream) => stream.enqueue(new Uint8Array(3)), ...source });

test.each([
  ["redirect", Response.redirect("http://shop.invalid/in"), "info GET / 302"],
  ["Response with 503", new Response("busy", { status: 503 }), "error GET / 503"],
  ["redirect of Next.js", fromNext("NEXT_REDIRECT;replace;/a;404;b;307;"), "info GET / 307"],
  ["permanent redirect of Next.js", fromNext("NEXT_REDIRECT;replace;/in;308;"), "info GET / 308"],
  ["redirect of Next.js 13", fromNext("NEXT_REDIRECT;replace;/in;true"), "info GET / 308"],
  ["notFound of Next.js", fromNext("NEXT_HTTP_ERROR_FALLBACK;404"), "info GET / 404"],
  ["notFound of Next.js 14", fromNext("NEXT_NOT_FOUND"), "info GET / 404"],
  ["forbidden of Next.js", fromNext("NEXT_HTTP_ERROR_FALLBACK;403"), "info GET / 403"],
  ["error with another digest", fromNext("1234"), "error GET / 500 (NEXT)"],
  [
    "error with a status",
    Object.assign(new Error("upstream"), { status: 404 }),
    "error GET / 500 (upstream)",
  ],
  ["text", "text", "error GET / 500 (text)"],
])("a thrown %s is thrown on, and has the status that the client gets", async (_, thrown, expected) => {
  const { answered, briefs } = call(() => Promise.reject(thrown));
  await expect(answered).rejects.toBe(thrown);
  expect(briefs()).toEqual([expected]);
});

test.each([
  [{ upgrade: "websocket" }, "info GET / 101"],
  [{ upgrade: "h2c" }, "info GET / 200"],
  [{}, "info GET / 200"],
])("no response is an upgrade only if one was asked for: %j", async (headers, expected) => {
  const { answered, briefs } = call(ignore, { headers: new Headers(headers) });
  expect([await answered, briefs()]).toEqual([undefined, [expected]]);
});

test.each([
  ["text", () => new Response("é"), 2],
  ["no body", () => new Response(), 0],
  ["a Blob", () => new Response(new Blob(["a", "b", "c"])), 3],
  ["a stream", () => new Response(streamOf({ pull: (stream) => stream.close() })), 3],
])("the size of %s is known", async (_, handler, bytes) => {
  const { answered, entries } = call(handler);
  expect([(await (await answered).arrayBuffer()).byteLength, entries[0].fields.http.bytes]).toEqual([
    bytes,
    bytes,
  ]);
});

test("answers come under fake timers", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { value } = await (await call(() => new Response(streamOf())).answered).body.getReader().read();
  expect([value.length, await (await call(() => new Response("ok")).answered).text()]).toEqual([3, "ok"]);
});

test("a response that serves every request is not changed", async () => {
  const shared = new Response(null, { status: 204 });
  const ask = (id) => call(() => shared, { headers: { "x-request-id": id } }).answered;
  const responses = await Promise.all([ask("a"), ask("b"), shared]);
  expect(responses.map(({ headers }) => headers.get("x-request-id"))).toEqual(["a", "b", null]);
});

test("a response whose body is used is passed on as it is", async () => {
  const used = new Response("ok");
  await used.text();
  const { answered, briefs } = call(() => used);
  expect([(await answered) === used, briefs()]).toEqual([true, ["info GET / 200"]]);
});

test("a fetched response with a status that no other may have is passed on as it is", async () => {
  const url = await serve(createServer((_, res) => res.writeHead(999).end("odd")));
  const { answered, briefs } = call(() => fetch(url));
  expect([await (await answered).text(), briefs()]).toEqual(["odd", ["error GET / 999"]]);
});

describe("a stream", () => {
  test.each([
    [{}, "warn GET / 200 aborted"],
    [{ "content-length": "3" }, "info GET / 200"],
  ])(
    "that is cancelled gets the reason, and is aborted unless all was sent: %j",
    async (headers, expected) => {
      const cancel = vi.fn();
      const { answered, briefs } = call(() => new Response(streamOf({ cancel }), { headers }));
      const reader = (await answered).body.getReader();
      await reader.read();
      await Promise.all([reader.read(), reader.cancel("why")]);
      expect([briefs(), cancel.mock.calls]).toEqual([[expected], [["why"]]]);
    },
  );

  test("that fails is the server's failure, and fails its reader", async () => {
    const { answered, briefs } = call(() => new Response(streamOf({ pull: boom })));
    await expect((await answered).text()).rejects.toThrow("boom");
    expect(briefs()).toEqual(["error GET / 200 incomplete (boom)"]);
  });
});

describe("on Hono's server for Node", () => {
  async function served(handler) {
    const { log, logged } = watchedManager();
    const quiet = vi.spyOn(console, "error").mockImplementation(ignore);
    onTestFinished(() => quiet.mockRestore());
    const server = createAdaptorServer({ fetch: logFetch(handler, { log }), overrideGlobalObjects: false });
    return { url: await serve(server), logged };
  }

  test.each([
    [
      "a stream that fails at its start",
      () => new Response(new ReadableStream({ pull: boom })),
      "200 (boom)",
    ],
    [
      "a destroyed response",
      (_, { outgoing }) => outgoing.destroy(new Error("own")) && new Response(),
      "500 incomplete (own)",
    ],
    [
      "a timeout that the server answers",
      () => Promise.reject(new DOMException("slow", "TimeoutError")),
      "504 (23)",
    ],
  ])("%s is the server's failure", async (_, handler, expected) => {
    const { url, logged } = await served(handler);
    await get(url);
    expect((await logged()).map(brief)).toEqual([`error GET / ${expected}`]);
  });

  test("an error after the client has left is logged", async () => {
    const { url, logged } = await served(({ signal }) =>
      new Promise((done) => signal.addEventListener("abort", done)).then(boom),
    );
    (await connect(url)).end();
    expect((await logged(2)).map(brief)).toEqual(["warn GET / 499 aborted", "error GET / failed (boom)"]);
  });
});
