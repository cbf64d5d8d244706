// Which fields the entries of a request get.
import http from "node:http";
import express from "express";
import multer from "multer";
import { expect, test } from "vitest";
import { logFetch, logRequests } from "../../src/http/index.ts";
import { programWith } from "../support/files.js";
import { serve } from "../support/network.js";
import { createProject, parseLines } from "../support/project.js";
import { get, ignore, plainServer, watchedManager } from "./support.js";

const [TRACE, OTHER] = ["0123456789abcdef0123456789abcdef", "4bf92f3577b34da6a3ce929d0e0e4736"];

test.each([
  [`${TRACE}/17;o=1`, TRACE],
  [`${TRACE};o=1`, TRACE],
  [TRACE.toUpperCase(), TRACE],
  [`${TRACE}0/17`, undefined],
  [`${"0".repeat(32)}/17`, undefined],
  [`${TRACE}/17`, OTHER, { traceparent: `00-${OTHER}-00f067aa0ba902b7-01` }],
  [`${TRACE}/18`, TRACE, { traceparent: "malformed" }],
])("X-Cloud-Trace-Context: %s gives the trace_id %s", async (header, expected, others) => {
  const { url, logged } = await plainServer((_, res) => res.end());
  await get(url, { headers: { "x-cloud-trace-context": header, ...others } });
  expect((await logged())[0].fields.trace_id).toBe(expected);
});

test("the closing entry has what addContext added, in each of several overlapping requests", async () => {
  const { log, logged, addContext } = watchedManager();
  let waiting = [];
  async function signIn(path) {
    if (path !== "/guest") addContext({ user: path });
    await new Promise((resolve) => waiting.push(resolve) === 3 && waiting.forEach((go) => void go()));
  }
  const paths = ["/a", "/b", "/guest"];
  const app = express().use(logRequests({ log }), express.text(), (req, res) =>
    signIn(req.url).then(() => res.end()),
  );
  const url = await serve(http.createServer(app));
  await Promise.all(paths.map((path) => get(url + path, { method: "POST", body: "a" })));
  waiting = [];
  const handler = logFetch(({ url }) => signIn(new URL(url).pathname).then(() => new Response()), { log });
  await Promise.all(paths.map((path) => handler(new Request(`http://shop.invalid${path}`))));
  const users = (await logged(6)).map(({ fields }) => `${fields.http.path} ${fields.user}`);
  expect(users.sort()).toEqual(["/a /a", "/a /a", "/b /b", "/b /b", "/guest undefined", "/guest undefined"]);
});

test("of the contexts inside a request, only one that answers it gives the closing entry what was added", async () => {
  const { log, logged, addContext, withContext } = watchedManager();
  const app = express().use(
    logRequests({ log }),
    (_req, _res, next) => withContext({ tenant: "acme" }, next),
    (_, res) => {
      withContext({}, () => addContext({ step: "over" }));
      addContext({ user: 7 });
      res.end();
    },
  );
  await get(await serve(http.createServer(app)));
  expect((await logged())[0].fields).toEqual({
    request_id: expect.any(String),
    user: 7,
    http: expect.any(Object),
  });
});

test("a handler can read its id from the response, also after writeHead", async () => {
  const { url } = await plainServer((_, res) => {
    const before = res.getHeader("x-request-id");
    res.writeHead(200, { a: "1" }).end(`${before} ${res.getHeader("x-request-id")}`);
  });
  expect(await get(url, { headers: { "x-request-id": "r1" } })).toEqual([200, "r1 r1"]);
});

test("fields from withContext outlast multer, in overlapping uploads", async () => {
  const project = createProject();
  for (const name of ["express", "multer"]) project.link(name);
  const { stdout } =
    await project.run(`import express from "express"; import multer from "multer"; import { withContext } from "patchlog";
    import { logRequests } from "patchlog/http"; ${programWith('toConsole({ format: "json" })')}
    const app = express().use(logRequests({ skip: () => true }), (req, res, next) => withContext({ user: req.url }, next));
    const server = app.use(multer().single("file"), (req, res) => { log.info(req.url); res.end(); }).listen(0, "127.0.0.1", async () => {
      const body = new FormData(); body.set("file", new Blob([Buffer.alloc(500000)]), "a.bin");
      await Promise.all(["a", "b", "c"].map((id) => fetch("http://127.0.0.1:" + server.address().port + "/" + id, { method: "POST", body, headers: { "x-request-id": id } })));
      process.exit();
    });`);
  expect(
    parseLines(stdout)
      .map(({ msg, user, request_id }) => `${msg} ${user} ${request_id}`)
      .sort(),
  ).toEqual(["/a /a a", "/b /b b", "/c /c c"]);
});

test("fields from an isolated manager's withContext outlast it too, and stay off the closing entry", async () => {
  const { log, logged, withContext } = watchedManager();
  const app = express().use(logRequests({ log }), (_req, _res, next) => withContext({ user: 7 }, next));
  app.use(multer({ dest: createProject().dir }).single("file"), (_, res) => log.info("stored") ?? res.end());
  const body = new FormData();
  body.set("file", new Blob([Buffer.alloc(500_000)]), "a.bin");
  await get(await serve(http.createServer(app)), { method: "POST", body });
  expect((await logged(2)).map(({ fields }) => fields.user)).toEqual([7, undefined]);
});

test("each listener of a request has the context in which it was added, and can be removed", async () => {
  const counts = [];
  const { url, log, logged, withContext } = await plainServer((req, res) => {
    const [say, removed] = [(word) => () => log.info(word), () => log.info("removed")];
    req.on("end", say("outside"));
    withContext({ user: 7 }, () => {
      req.addListener("end", say("added")).once("end", say("once")).on("end", removed).once("end", removed);
      req.on("data", ignore);
    });
    req.off("end", removed).off("end", removed);
    counts.push(req.listenerCount("end"));
    req.on("close", () => counts.push(req.listenerCount("end")) && res.end());
  });
  await get(url, { method: "POST", body: "a" });
  expect((await logged(4)).map(({ msg, fields }) => [msg, fields.user])).toEqual([
    ["outside", undefined],
    ["added", 7],
    ["once", 7],
    ["POST / 200", undefined],
  ]);
  expect(counts).toEqual([3, 2]);
});
