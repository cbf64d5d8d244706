import { join } from "node:path";
import Fastify from "fastify";
import { expect, onTestFinished, test, vi } from "vitest";
import { asPino } from "../../src/index.ts";
import { wiredManager } from "../support/manager.js";
import { createProject, ROOT } from "../support/project.js";

test("a real Fastify server logs requests with child bindings, serializers and route levels", async () => {
  const { log, out } = wiredManager();
  const serializers = { res: (reply) => ({ status: reply.statusCode }) };
  const app = Fastify({ loggerInstance: asPino(log, { serializers }) });
  onTestFinished(() => app.close());
  app.get("/user", { logSerializers: { user: (user) => user.id } }, async (request) => {
    request.log.child({ step: 1 }).warn({ user: { id: 7, password: "x" } }, "found %s", "it");
    request.log.info(request.raw, "raw");
    throw Object.assign(new RangeError("boom"), { code: "E1" });
  });
  app.get("/health", { logLevel: "warn" }, async () => "ok");
  app.get("/ready", { logLevel: "silent" }, async (request) => request.log.fatal("unheard") ?? "ok");
  const address = await app.listen({ host: "127.0.0.1", port: 0 });
  for (const path of ["/user", "/health", "/ready"]) await (await fetch(address + path)).text();

  const reqId = "req-1";
  const entries = out.entries.filter(({ fields }) => fields.reqId);
  expect(entries).toMatchObject([
    { msg: "incoming request", fields: { reqId, req: { method: "GET", url: "/user" } } },
    { msg: "found it", level: "warn", fields: { reqId, step: 1, user: 7 } },
    { msg: "raw", fields: { req: { method: "GET", url: "/user" } } },
    { msg: "boom", level: "error", fields: { reqId, err: { name: "RangeError", code: "E1" } } },
    { msg: "request completed", fields: { reqId, res: { status: 500 } } },
  ]);
  expect(entries[3].fields.err).toBeInstanceOf(Error);
  expect(Object.keys(entries[2].fields)).toEqual(["reqId", "req"]);
});

test("its types fit Fastify's", async () => {
  const project = createProject({
    "main.mts": `import Fastify, { type FastifyBaseLogger } from "fastify";
      import { asPino, getLog } from "patchlog";
      const base: FastifyBaseLogger = asPino(getLog("http"), { serializers: { id: (id: number) => id + 1 } });
      const app = Fastify({ loggerInstance: asPino(getLog("http")) });
      app.register(async (inner) => { inner.get("/", async (request) => request.log.child({ a: 1 }).info({ b: 2 }, "%s", base.level)); });`,
  });
  for (const name of ["fastify", "@types/node"]) project.link(name);
  const flags = ["--strict", "--noEmit", "--skipLibCheck", "--module", "node16"];
  expect(
    await project.node([join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, "main.mts"]).done,
  ).toMatchObject({ stdout: "", code: 0 });
});

const error = new Error("boom");

test.each([
  [["100%"], "100%", {}],
  [["%s %d %i %j %o %% %s", "a", "1.5", 2.7, { b: 1n }, [1]], 'a 1.5 2 {"b":"1"} [1] % %s', {}],
  [["m", 1, { a: 2 }], "m", { args: [1, { a: 2 }] }],
  [[{ msg: "own", a: 1 }], "own", { a: 1 }],
  [[error], "boom", { err: error }],
  [[{ err: error }], "boom", { err: error }],
  [[error, "m"], "m", { err: error }],
  [[undefined, "m"], "m", {}],
  [[[1, 2], "m"], "m", { args: [[1, 2]] }],
  [[7], "7", {}],
])("pino's arguments, form %#", (args, msg, fields) => {
  const { log, out } = wiredManager();
  asPino(log).info(...args);
  expect(out.entries.map((entry) => [entry.msg, entry.fields])).toEqual([[msg, fields]]);
});

test("level follows the rules and can be raised, and serializers run only for entries that pass", () => {
  const { log, out, manipulateLogs } = wiredManager();
  const broken = vi.fn(() => {
    throw error;
  });
  const logger = asPino(log, { serializers: { a: broken }, msgPrefix: "[x] " });
  const fields = { a: 1 };
  manipulateLogs("*").setLevel("info");
  const levels = [logger.level, logger.child({}, { level: "silent" }).level];
  logger.level = "error";
  logger.warn(fields, "no");
  logger.child({ b: 2 }).error(fields, "yes");
  expect([levels, logger.level, broken.mock.calls.length, fields]).toEqual([
    ["info", "silent"],
    "error",
    1,
    { a: 1 },
  ]);
  expect(out.entries).toMatchObject([{ msg: "[x] yes", fields: { a: "[Threw: boom]", b: 2 } }]);
});
