// The recipes whose packages are heavy, and pino's transport for OpenTelemetry. Databases are SQLite, in the process.
import { cpSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freePort, serve } from "../support/network.js";
import { createProject, typeCheck } from "../support/project.js";
import { runRecipe, samplesUnder } from "../support/samples.js";

const installed = (name) => join(import.meta.dirname, "packages/node_modules", name);

function projectWith(...packages) {
  const project = createProject();
  for (const name of ["@types/node", ...packages]) project.link(name, installed(name));
  return project;
}

async function checkAndRun(project, heading, code) {
  project.write("recipe.mts", samplesUnder("recipes.md", heading)[0]);
  expect(await typeCheck(project, ["recipe.mts"])).toBe("");
  return runRecipe(project, heading, code);
}

const QUERY = { logger: "db", level: "debug", msg: "query", query: expect.stringMatching(/^select \?/i) };
const FAILURE = { logger: "db", level: "error", err: { message: expect.stringContaining("no such table") } };

function expectQueries(entries, expected) {
  for (const entry of expected)
    expect(entries).toContainEqual(
      expect.objectContaining({ ...entry, ...(entry.err && { err: expect.objectContaining(entry.err) }) }),
    );
  expect(JSON.stringify(entries)).not.toContain("hunter2");
}

test("NestJS: contexts are logs, and an exception filter's stack is the entry's error", async () => {
  const entries = await checkAndRun(
    projectWith("@nestjs", "reflect-metadata"),
    "NestJS",
    `import "reflect-metadata"; import { Catch, Controller, Get, Logger, Module } from "@nestjs/common";
    P.manipulateLogs("app.*").setLevel("info"); P.manipulateLogs("app.Orders").setLevel("debug");
    class Orders {
      async get() { await null; new Logger("Orders").debug("priced", { id: 7 }); new Logger("Users").debug("hidden"); throw new RangeError("no stock"); }
      broken() { throw new TypeError("unfiltered"); }
    }
    for (const name of ["get", "broken"]) Get(name)(Orders.prototype, name, Object.getOwnPropertyDescriptor(Orders.prototype, name));
    Controller()(Orders);
    class Filter { catch(error, host) { new Logger("Filter").error("refused", error.stack); host.switchToHttp().getResponse().status(409).end(); } }
    Catch(RangeError)(Filter);
    class App {} Module({ controllers: [Orders] })(App);
    const app = await recipe.createApp(App); app.useGlobalFilters(new Filter()); await app.listen(0, "127.0.0.1");
    for (const id of ["get", "broken"]) await (await fetch(await app.getUrl() + "/" + id, { headers: { "x-request-id": id } })).text();
    await app.close();`,
  );
  expect(entries[0]).toMatchObject({ logger: "app.NestFactory", level: "info" });
  const stack = expect.stringMatching(/^RangeError: no stock\n +at Orders.get/);
  expect(entries.filter(({ request_id }) => request_id)).toMatchObject([
    { logger: "app.Orders", level: "debug", msg: "priced", id: 7, request_id: "get" },
    { logger: "app.Filter", msg: "refused", err: { name: "RangeError", message: "no stock", stack } },
    { msg: "GET /get 409" },
    { logger: "app.ExceptionsHandler", msg: "unfiltered", err: { name: "TypeError" }, request_id: "broken" },
    { msg: "GET /broken 500" },
  ]);
});

test("Prisma", async () => {
  const project = projectWith("prisma", "@prisma/adapter-libsql", "@prisma/client-runtime-utils");
  // A copy, since the client is generated beside it.
  cpSync(installed("@prisma/client"), project.path("node_modules/@prisma/client"), { recursive: true });
  project.write("package.json", "{}");
  project.write(
    "schema.prisma",
    'generator client {\n provider = "prisma-client-js"\n}\ndatasource db {\n provider = "sqlite"\n}\nmodel User {\n id Int @id\n}\n',
  );
  // Generating needs no engine. Naming one keeps the command from fetching it.
  const env = {
    CHECKPOINT_DISABLE: "1",
    PRISMA_HIDE_UPDATE_MESSAGE: "1",
    PRISMA_SCHEMA_ENGINE_BINARY: "/bin/true",
    PRISMA_ENGINES_MIRROR: await serve(createServer((_, response) => response.writeHead(404).end())),
  };
  const generated = await project.node([installed("prisma/build/index.js"), "generate", "--no-hints"], {
    env,
  }).done;
  expect(generated.code, generated.stderr).toBe(0);
  const entries = await checkAndRun(
    project,
    "Prisma",
    `import { PrismaClient } from "@prisma/client"; import { PrismaLibSql } from "@prisma/adapter-libsql";
    const prisma = new PrismaClient({ adapter: new PrismaLibSql({ url: ":memory:" }), ...recipe.options }); recipe.logPrisma(prisma);
    await prisma.$queryRawUnsafe("select ?", "hunter2"); await prisma.user.count().catch(() => {}); await prisma.$disconnect();`,
  );
  expectQueries(entries, [
    { ...QUERY, duration: expect.any(Number) },
    { level: "error", msg: expect.stringContaining("no such table") },
  ]);
});

test("TypeORM", async () => {
  const entries = await checkAndRun(
    projectWith("typeorm"),
    "TypeORM",
    `import { DataSource } from "typeorm";
    const source = await new DataSource({ type: "sqljs", logger: recipe.logger }).initialize();
    await source.query("select ?", ["hunter2"]); await source.query("select ? from missing", ["hunter2"]).catch(() => {}); await source.destroy();`,
  );
  expectQueries(entries, [QUERY, FAILURE]);
});

test("Drizzle", async () => {
  const entries = await checkAndRun(
    projectWith("drizzle-orm"),
    "Drizzle",
    `import { sql } from "drizzle-orm"; import { drizzle } from "drizzle-orm/libsql";
    await drizzle(":memory:", { logger: recipe.logger }).run(sql\`select \${"hunter2"}\`);`,
  );
  expectQueries(entries, [QUERY]);
});

test("Knex", async () => {
  const entries = await checkAndRun(
    projectWith("knex", "libsql"),
    "Knex",
    `import knex from "knex"; import Sqlite from "knex/lib/dialects/better-sqlite3/index.js"; import driver from "libsql";
    class Client extends Sqlite { _driver() { return driver; } }
    const db = knex({ client: Client, connection: { filename: ":memory:" }, ...recipe.options }); recipe.logKnex(db);
    await db.raw("select ?", ["hunter2"]); await db.raw("select ? from missing", ["hunter2"]).catch(() => {}); await db.destroy();`,
  );
  expectQueries(entries, [
    QUERY,
    FAILURE,
    { level: "warn", msg: expect.stringContaining("useNullAsDefault") },
  ]);
});

test("kafkajs, whose broker is away", async () => {
  const broker = `127.0.0.1:${await freePort()}`;
  const entries = await checkAndRun(
    projectWith("kafkajs"),
    "kafkajs",
    `import { Kafka } from "kafkajs";
    await new Kafka({ brokers: ["${broker}"], retry: { retries: 0 }, ...recipe.options }).admin().connect().catch(() => {});`,
  );
  expect(entries.filter(({ logger }) => logger === "kafka.Connection").slice(0, 2)).toMatchObject([
    { level: "debug", msg: "Connecting", broker },
    { level: "error", msg: expect.stringContaining("ECONNREFUSED"), broker },
  ]);
});

test.each([
  ["shutdown()", "console.log(await P.shutdown({ ms: 60_000 }));", "true\n"],
  ["a normal end", "", ""],
])("pino-opentelemetry-transport has exported every entry after %s", async (_, end, printed) => {
  const records = [];
  const url = await serve(
    createServer(async (request, response) => {
      const { resourceLogs } = JSON.parse(Buffer.concat(await request.toArray()));
      records.push(
        ...resourceLogs.flatMap(({ scopeLogs }) => scopeLogs.flatMap(({ logRecords }) => logRecords)),
      );
      response.end("{}");
    }),
  );
  const result = await projectWith("pino", "pino-opentelemetry-transport").run(
    `import pino from "pino"; import * as P from "patchlog";
    const exporterOptions = { protocol: "http", httpExporterOptions: { url: "${url}" } };
    const transport = pino.transport({ target: "pino-opentelemetry-transport", options: { logRecordProcessorOptions: { exporterOptions } } });
    P.appender("t", P.toTransport(transport)).connect("*"); P.flushLogCache();
    for (let n = 0; n < 100; n++) P.getLog("app").warn("saved", { n }); ${end}`,
    { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: url } },
  );
  expect(result).toMatchObject({ stdout: printed, stderr: "", code: 0 });
  expect(records).toMatchObject(Array(100).fill({ severityText: "warn", body: { stringValue: "saved" } }));
});
