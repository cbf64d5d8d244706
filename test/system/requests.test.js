import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { askHttp1, compare } from "../http/differential/compare.js";
import { bunHandlers, denoHandlers, FETCH_HANDLERS } from "../http/differential/fetch-handlers.js";
import { FILE, HTTP1_HANDLERS, NODE_HANDLERS, WITHOUT_ID } from "../http/differential/node-handlers.js";
import { createProject, ROOT } from "../support/project.js";
import { BUN, DENO, MODULES, NODE_24, start } from "./binaries.js";

const tables = (name) => JSON.stringify(pathToFileURL(join(ROOT, "test/http/differential", name)));

const SET_UP = `import * as P from "patchlog"; import { logFetch, logRequests } from "patchlog/http";
  import { pick } from ${tables("asks.js")}; import * as F from ${tables("fetch-handlers.js")}; import * as N from ${tables("node-handlers.js")};
  P.appender("out", P.toConsole({ format: "json" })).connect("*"); P.flushLogCache();
  const sorry = () => new Response("Sorry", { status: 500 });
  const serve = (fetch) => "http://127.0.0.1:" + (globalThis.Bun
    ? Bun.serve({ hostname: "127.0.0.1", port: 0, development: false, fetch, error: sorry, websocket: { message() {} } }).port
    : Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, onError: sorry }, fetch).addr.port);`;

/** Runs a program that prints the URLs of its servers, and then its entries. */
async function serversOf(runtime, source) {
  const project = createProject({ "package.json": "{}", "main.mjs": `${SET_UP} ${source}` });
  const { printed, until } = start(runtime, "main.mjs", project.dir);
  await until("logged");
  return readServers(printed);
}

function readServers(printed) {
  const lines = () => (printed.stdout.match(/^\{.*\n/gm) ?? []).map((line) => JSON.parse(line));
  const entries = (id) => lines().filter(({ request_id }) => request_id === id);
  return { ...lines()[0], printed, entries, closing: (id) => entries(id).flatMap(({ http }) => http ?? []) };
}

/** One test for a whole table, as a server takes longer to start than all its rows to run. */
async function compareAll(servers, table, known) {
  const failures = [];
  for (const [name, row] of Object.entries(table))
    await compare(servers, name, row, known(name)).catch((error) =>
      failures.push(
        `${name}: ${JSON.stringify(error.actual)} for ${JSON.stringify(error.expected) ?? error}`,
      ),
    );
  expect(failures).toEqual([]);
}

/** The server answers these by itself, after the handler has returned. */
const BY_THE_SERVER = { id: false, bytes: false };
const KNOWN = {
  "a throw": BY_THE_SERVER,
  "a rejection": BY_THE_SERVER,
  nothing: BY_THE_SERVER,
  "an upgrade": BY_THE_SERVER,
};

describe.each([
  [
    "Bun",
    BUN,
    bunHandlers,
    {
      "a range of a file": { status: false, everySize: false },
      "a slice of a file": { status: false, id: false },
      "a slice from the start of a file": { status: false, id: false },
      "a missing file": { ...BY_THE_SERVER, status: false },
      "an upgrade as Hono makes it": BY_THE_SERVER,
    },
  ],
  ["Deno", DENO, denoHandlers, {}],
])("logFetch on %s", (_, runtime, ownHandlers, known) => {
  test("sends the same as without it, and the entry says what was sent", async () => {
    const servers = await serversOf(
      runtime,
      `const table = { ...F.FETCH_HANDLERS, ...F.${ownHandlers.name}(N.FILE) };
      const handler = (request, ...rest) => pick(table, request.url)(request, ...rest);
      console.log(JSON.stringify({ bare: serve(handler), logged: serve(logFetch(handler)) }));`,
    );
    // Both spell `Content-Type` by whether the response has other headers.
    await compareAll(
      { ...servers, anyCase: true },
      { ...FETCH_HANDLERS, ...ownHandlers(FILE) },
      (name) => known[name] ?? KNOWN[name],
    );
    expect(servers.printed.stderr).not.toMatch(/signal|warning/i);
  });

  test("tells a client that leaves a stream from a source that fails", async () => {
    const { logged, entries } = await serversOf(
      runtime,
      `const endless = () => new Response(new ReadableStream({ start: (stream) => stream.enqueue(new Uint8Array(3)), cancel: () => P.getLog("app").info("cancelled") }));
      const table = { ...F.FETCH_HANDLERS, endless };
      console.log(JSON.stringify({ logged: serve(logFetch(({ url }) => pick(table, url)())) }));`,
    );
    const leave = new AbortController();
    await fetch(`${logged}/endless`, { headers: { "x-request-id": "left" }, signal: leave.signal });
    leave.abort();
    await askHttp1(`${logged}/a stream that fails midway`, { headers: { "x-request-id": "failed" } });
    await vi.waitUntil(() => entries("left").length === 2 && entries("failed").length, { timeout: 10_000 });
    expect([...entries("left"), ...entries("failed")]).toMatchObject([
      { level: "warn", http: { status: 200, aborted: true } },
      { msg: "cancelled" },
      { level: "error", http: { status: 200, incomplete: true }, err: { message: "boom" } },
    ]);
  });
});

const NODE_SERVERS = `import http from "node:http"; const table = { ...N.NODE_HANDLERS, ...N.HTTP1_HANDLERS, hang: (req, res) => P.getLog("app").info("hanging") };
  const listen = (middleware) => new Promise((done) => {
    const server = http.createServer((req, res) => N.guarded(res, () => middleware(req, res, () => pick(table, req.url)(req, res))));
    server.listen(0, "127.0.0.1", () => done("http://127.0.0.1:" + server.address().port)); });
  console.log(JSON.stringify({ bare: await listen((req, res, next) => next()), logged: await listen(logRequests()) }));`;

describe.each([
  ["Node 24", NODE_24],
  ["Bun", BUN],
  ["Deno", DENO],
])("logRequests on %s", (_, runtime) => {
  test("sends the same as without it, and the entry says what was sent", async () => {
    const servers = await serversOf(runtime, NODE_SERVERS);
    const table = { ...NODE_HANDLERS, ...HTTP1_HANDLERS };
    // Once any header has been set, Bun fixes the status before it looks at a chunk.
    if (runtime === BUN) delete table["a chunk that is refused"];
    await compareAll(servers, table, (name) => WITHOUT_ID[name]);
  });

  test("gives 499 to a client that leaves", async () => {
    const { logged, entries } = await serversOf(runtime, NODE_SERVERS);
    const leave = new AbortController();
    fetch(`${logged}/hang`, { headers: { "x-request-id": "left" }, signal: leave.signal }).catch(() => {});
    await vi.waitUntil(() => entries("left").length === 1, { timeout: 10_000 });
    leave.abort();
    const entry = await vi.waitUntil(() => entries("left")[1], { timeout: 10_000 });
    expect(entry).toMatchObject({ level: "warn", http: { status: 499, aborted: true } });
  });
});

test("logFetch in workerd sends the same as without it, and the entry says what was sent", async () => {
  const project = createProject();
  project.link("miniflare", join(MODULES, "miniflare"));
  const worker = `import * as P from "patchlog"; import { logFetch } from "patchlog/http";
    import { pick } from "${ROOT}/test/http/differential/asks.js"; import { FETCH_HANDLERS } from "${ROOT}/test/http/differential/fetch-handlers.js";
    P.appender("out", P.toConsole({ format: "json" })).connect("*"); P.flushLogCache();
    const bare = (request) => pick(FETCH_HANDLERS, request.url)(request), logged = logFetch(bare);
    export default { fetch: async (request) => { try { return await (request.url.includes("/logged/") ? logged : bare)(request); }
      catch { return new Response("Sorry", { status: 500 }); } } };`;
  const entryPoints = [project.write("worker.js", worker)];
  const outfile = project.path("bundle.js");
  await build({
    entryPoints,
    outfile,
    bundle: true,
    format: "esm",
    platform: "neutral",
    conditions: ["workerd"],
  });
  const { printed, until, child } =
    project.start(`import fs from "node:fs"; import { Miniflare } from "miniflare";
    const worker = new Miniflare({ modules: true, script: fs.readFileSync("bundle.js", "utf8"), cf: false, host: "127.0.0.1",
      compatibilityFlags: ["nodejs_compat"], compatibilityDate: "2025-09-01", unsafeDirectSockets: [{ host: "127.0.0.1" }],
      handleRuntimeStdio: (...streams) => streams.forEach((stream) => stream.pipe(process.stdout)) });
    const url = await worker.unsafeGetDirectURL();
    console.log(JSON.stringify({ bare: url + "bare", logged: url + "logged" }));
    process.stdin.resume().on("end", () => worker.dispose());`);
  onTestFinished(() => child.stdin.end() && once(child, "close"));
  await until("logged");
  await compareAll(readServers(printed), FETCH_HANDLERS, (name) => KNOWN[name] ?? { everySize: false });
});
