// The recipes whose packages are light. The others are among the system tests.
import { expect, test } from "vitest";
import { createProject } from "../support/project.js";
import { runRecipe } from "../support/samples.js";

function run(name, heading, code) {
  const project = createProject();
  project.link(name);
  return runRecipe(project, heading, code);
}

test("Koa: entries have the request's id, and the closing one has a thrown error", async () => {
  const entries = await run(
    "koa",
    "Koa",
    `import { once } from "node:events";
    recipe.app.use(async () => { await null; P.getLog("app").info("inside"); throw new RangeError("boom"); });
    const server = recipe.app.listen(0, "127.0.0.1"); await once(server, "listening");
    await (await fetch("http://127.0.0.1:" + server.address().port, { headers: { "x-request-id": "r1" } })).text();
    server.close(); server.closeAllConnections();`,
  );
  expect(entries).toMatchObject([
    { msg: "inside", request_id: "r1" },
    { level: "error", msg: "GET / 500", request_id: "r1", err: { name: "RangeError" } },
  ]);
});

test("OpenTelemetry's diag: each of its levels arrives, with its errors", async () => {
  const entries = await run(
    "@opentelemetry/api",
    "OpenTelemetry's `diag`",
    `import { diag } from "@opentelemetry/api"; diag.verbose("fine"); diag.error("export failed", new RangeError("boom"));`,
  );
  expect(entries).toMatchObject([
    { logger: "otel", level: "debug", msg: expect.stringContaining("Registered a global") },
    { level: "trace", msg: "fine" },
    { level: "error", msg: "export failed", err: { name: "RangeError" } },
  ]);
});
