import { describe, expect, test } from "vitest";
import { projectWithBoth, runLoaded, runProgram } from "../support/programs.js";

export function checkRequests(pair) {
  const { release, first, second } = pair;

  describe.each([
    ["guest", second, first],
    ["owner", first, second],
  ])("the %s's", (_, wrapping, other) => {
    const data = { wrapping, other };
    const entries = [
      { log: "app", msg: "looking up", fields: { request_id: "r1" } },
      {
        log: "access",
        msg: "GET /orders 201",
        fields: { request_id: "r1", user: 7, http: { method: "GET", path: "/orders", status: 201 } },
      },
    ];

    test("logRequests works with the other copy's logs and addRequestFields", async () => {
      async function program({ owner, collect, load, require, until, wrapping, other }) {
        const [{ logRequests }, { addRequestFields }, { getLog }] = await Promise.all(
          [`${wrapping}/http`, `${other}/http`, other].map(load),
        );
        const entries = collect(owner);
        owner.flushLogCache();
        const middleware = logRequests({ log: getLog("access") });
        const server = require("node:http").createServer((request, response) =>
          middleware(request, response, async () => {
            await new Promise(setImmediate);
            getLog("app").info("looking up");
            addRequestFields({ user: 7 });
            response.writeHead(201, { connection: "close" }).end();
          }),
        );
        await require("node:events").once(server.listen(0, "127.0.0.1"), "listening");
        const url = `http://127.0.0.1:${server.address().port}/orders?page=2`;
        const { headers } = await fetch(url, { headers: { "x-request-id": "r1" } });
        await until(() => entries.length >= 2);
        server.close();
        return { id: headers.get("x-request-id"), entries };
      }
      expect((await runLoaded(pair, program, { data })).result).toMatchObject({ id: "r1", entries });
    });

    test("logFetch works with the other copy's logs, scopes and addRequestFields", async () => {
      async function program({ owner, collect, load, until, wrapping, other }) {
        const [{ logFetch }, { addRequestFields }, { getLog, withContext }] = await Promise.all(
          [`${wrapping}/http`, `${other}/http`, other].map(load),
        );
        const entries = collect(owner);
        owner.flushLogCache();
        const handler = () =>
          withContext({ step: 1 }, async () => {
            await new Promise(setImmediate);
            getLog("app").info("looking up");
            getLog("app").scope("signing in", () => addRequestFields({ user: 7 }));
            return new Response("ok", { status: 201 });
          });
        const request = new Request("http://shop.invalid/orders", { headers: { "x-request-id": "r1" } });
        await (await logFetch(handler, { log: getLog("access") })(request)).text();
        await until(() => entries.length >= 2);
        return entries;
      }
      expect((await runLoaded(pair, program, { data })).result).toMatchObject(entries);
    });
  });

  test("in one Express app, each copy's logRequests sees the route and the error of its requests", async () => {
    async function program({ load, require, collect, until, first, second }) {
      // Express comes first: once a release has looked at a piped stdout, Node may not follow a package's link.
      const [app, owner] = [require("express")(), await load(first)];
      const entries = collect(owner);
      owner.flushLogCache();
      for (const copy of [first, second]) {
        const { logRequests } = await load(`${copy}/http`);
        app.use(`/${copy}`, logRequests({ log: owner.getLog(copy) }));
      }
      app.get("/:copy/orders/:id", () => {
        throw new RangeError("no order");
      });
      app.use((_error, _request, response, _next) => response.set("connection", "close").sendStatus(500));
      const server = app.listen(0, "127.0.0.1");
      await require("node:events").once(server, "listening");
      // The first copy is asked again, now that the second has changed the app too.
      for (const copy of [first, second, first])
        await (await fetch(`http://127.0.0.1:${server.address().port}/${copy}/orders/7`)).text();
      await until(() => entries.length >= 3);
      server.close();
      return entries.map(({ log, fields }) => [log, fields.http.route, fields.err?.message]);
    }
    const project = projectWithBoth(release);
    project.link("express");
    const { result } = await runProgram(project, program, { data: { first, second } });
    expect(result).toEqual([first, second, first].map((log) => [log, "/:copy/orders/:id", "no order"]));
  });

  test("the guest's toMemory with `by` dumps the failed request's entries to the owner's appender, each once", async () => {
    const { result } = await runLoaded(pair, ({ owner, guest, collect }) => {
      const entries = collect(owner);
      const held = guest.toMemory({ by: "request_id", dumpOn: { level: "error", to: "out" } });
      owner.appender("held", held, { level: "debug" }).connect("*");
      owner.flushLogCache();
      const log = owner.getLog("app");
      for (const id of ["r1", "r2"])
        guest.withContext({ request_id: id }, () => {
          log.debug(`${id} detail`);
          log.info(`${id} step`);
        });
      log.error("r2 failed", { request_id: "r2" });
      return { written: entries.map(({ msg }) => msg), kept: held.entries().map(({ msg }) => msg) };
    });
    expect(result).toEqual({
      written: ["r1 step", "r2 step", "r2 detail", "r2 failed"],
      kept: ["r1 detail", "r1 step"],
    });
  });
}
