import { AsyncLocalStorage } from "node:async_hooks";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { createProject, parseLines } from "../support/project.js";

function projectWith(packages, files) {
  const project = createProject(files);
  for (const name of packages) project.link(name, join(import.meta.dirname, "packages/node_modules", name));
  return project;
}

const NEST = `import "reflect-metadata"; import { Body, Controller, Inject, Module, Post } from "@nestjs/common"; import { NestFactory } from "@nestjs/core";
  import { Logger, LoggerModule, PinoLogger } from "nestjs-pino"; import * as P from "patchlog"; import { logRequests } from "patchlog/http";
  P.appender("out", P.toConsole({ format: "json" })).connect("*"); P.flushLogCache();
  async function start(imports, needs, handle, prepare) {
    class Orders { constructor(logger) { this.logger = logger; } async create(body) { await new Promise((done) => setTimeout(done, body.n % 5)); handle(this.logger, body.n); } }
    Body()(Orders.prototype, "create", 0);
    Post(":id")(Orders.prototype, "create", Object.getOwnPropertyDescriptor(Orders.prototype, "create"));
    if (needs) Inject(needs)(Orders, undefined, 0);
    Controller("orders")(Orders);
    class App {} Module({ imports, controllers: [Orders] })(App);
    const app = await NestFactory.create(App, { logger: false }); prepare(app); await app.listen(0, "127.0.0.1"); const url = await app.getUrl();
    await Promise.all(Array.from({ length: 20 }, (_, n) => fetch(url + "/orders/" + n, { method: "POST", body: JSON.stringify({ n }),
      headers: { "content-type": "application/json", "x-request-id": "r" + n } }).then((response) => response.text())));
    await app.close();
  }`;

async function runNest(call) {
  const { stdout, stderr, code } = await projectWith(["@nestjs", "nestjs-pino", "reflect-metadata"]).run(
    `${NEST} await ${call};`,
  );
  expect([stderr, code]).toEqual(["", 0]);
  return parseLines(stdout);
}

test("NestJS with logRequests: overlapping requests keep their ids", async () => {
  const entries = await runNest(
    'start([], undefined, (_, n) => P.getLog("app").info("inside", { n }), (app) => app.use(logRequests()))',
  );
  expect(entries.filter(({ request_id, n }) => request_id === `r${n}`)).toHaveLength(20);
  const closing = entries
    .filter(({ http }) => http)
    .map(({ request_id, http }) => [http.path === `/orders/${request_id.slice(1)}`, http.route, http.status]);
  expect(closing).toEqual(Array(20).fill([true, "/orders/:id", 201]));
});

test("nestjs-pino works with asPino", async () => {
  const entries =
    await runNest(`start([LoggerModule.forRoot({ pinoHttp: { logger: P.asPino(P.getLog("nest")), customProps: () => ({ tenant: "acme" }) } })], PinoLogger,
    (logger, n) => { logger.assign({ n }); logger.info("inside"); }, (app) => app.useLogger(app.get(Logger)))`);
  expect(entries.filter(({ msg, req, n }) => msg === "inside" && req.url === `/orders/${n}`)).toHaveLength(
    20,
  );
  expect(entries.filter(({ msg, tenant }) => msg === "request completed" && tenant === "acme")).toHaveLength(
    20,
  );
  expect(entries.map(({ msg }) => msg)).toContain("Nest application successfully started");
});

const WORKER = `import { appender, flush, flushLogCache, getLog, manipulateLogs, toBatch, toConsole, withContext } from "patchlog";
  import { logFetch } from "patchlog/http";
  const sent = [];
  getLog("app.http").info("routes loaded");
  appender("display", toConsole({ format: "json" }), { level: "fatal" });
  appender("batch", toBatch((entries) => sent.push(...entries)));
  manipulateLogs("*").connectAppender("display").connectAppender("batch");
  flushLogCache();
  const handle = logFetch(() => withContext({ user: 7 }, async () => {
    await new Promise((done) => setTimeout(done, 1)); getLog("app").info("inside"); return new Response("ok"); }));
  export default { async fetch(request) {
    await handle(request); await flush();
    return Response.json(sent.map(({ msg, fields }) => [msg, fields.request_id ?? null, fields.user ?? null]));
  } };`;
const IN_CONTEXT = [
  ["routes loaded", null, null],
  ["inside", "r1", 7],
  ["GET /a 200", "r1", null],
];

async function bundle(project, options) {
  const entryPoints = [project.write("worker.js", WORKER)];
  return (await build({ entryPoints, bundle: true, write: false, platform: "neutral", ...options }))
    .outputFiles[0].text;
}

test.each([
  [["nodejs_compat"], IN_CONTEXT],
  [[], [IN_CONTEXT[0], ["inside", null, null], IN_CONTEXT[2]]],
])("in workerd with the flags %j, set-up works at module scope", async (compatibilityFlags, expected) => {
  const project = projectWith(["miniflare"]);
  const script = await bundle(project, { format: "esm", conditions: ["workerd"] });
  project.write(
    "options.json",
    JSON.stringify({
      modules: true,
      script,
      compatibilityFlags,
      compatibilityDate: "2025-09-01",
      cf: false,
      host: "127.0.0.1",
    }),
  );
  const { stdout, stderr } =
    await project.run(`import fs from "node:fs"; import { Miniflare } from "miniflare";
    const worker = new Miniflare(JSON.parse(fs.readFileSync("options.json")));
    const response = await fetch(new URL("/a", await worker.ready), { headers: { "x-request-id": "r1" } });
    console.log(await response.text()); await worker.dispose();`);
  expect([stdout.trim(), stderr]).toEqual([JSON.stringify(expected), ""]);
});

test("with the globals of Next.js's edge runtime, whose process throws for what it lacks, the context lasts", async () => {
  const unsupported = () => {
    throw new Error("A Node.js API is used which is not supported in the Edge Runtime.");
  };
  const process = new Proxy(
    {},
    { get: (_, key) => (key === "env" ? {} : key === "_exiting" ? undefined : unsupported) },
  );
  const globals = {
    AsyncLocalStorage,
    process,
    console,
    setTimeout,
    clearTimeout,
    performance,
    crypto,
    TextEncoder,
    TextDecoder,
    Response,
    ReadableStream,
    AbortController,
  };
  const script = await bundle(createProject(), {
    format: "iife",
    globalName: "worker",
    conditions: ["edge-light"],
  });
  const request = new Request("http://shop.invalid/a", { headers: { "x-request-id": "r1" } });
  expect(await (await runInNewContext(`${script}; worker.default`, globals).fetch(request)).json()).toEqual(
    IN_CONTEXT,
  );
});
