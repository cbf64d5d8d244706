import { describe, expect, test } from "vitest";
import { projectWithBoth, runLoaded, runProgram, TODAY } from "../support/programs.js";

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
      const [express, owner] = [require("express"), await load(first)];
      const app = express();
      const entries = collect(owner);
      owner.flushLogCache();
      for (const copy of [first, second]) {
        const { logRequests } = await load(`${copy}/http`);
        app.use(`/${copy}`, logRequests({ log: owner.getLog(copy) }));
      }
      const orders = express.Router().get("/:id", () => {
        throw new RangeError("no order");
      });
      app.use("/:copy/orders", orders);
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
    expect(result).toEqual([first, second, first].map((log) => [log, `/${log}/orders/:id`, "no order"]));
  });

  test("with both copies' logRequests on one path, a request is logged once, and the app stops growing", async () => {
    async function program({ load, require, collect, until, first, second }) {
      const [express, owner] = [require("express"), await load(first)];
      const [app, entries] = [express(), collect(owner)];
      owner.flushLogCache();
      for (const copy of [first, second]) app.use((await load(`${copy}/http`)).logRequests());
      const orders = express.Router().get("/:id", () => {
        throw new RangeError("no order");
      });
      app.use("/orders", orders);
      app.use((_error, _request, response, _next) => response.set("connection", "close").sendStatus(500));
      const server = app.listen(0, "127.0.0.1");
      await require("node:events").once(server, "listening");
      const layers = [];
      for (const id of [1, 2, 3]) {
        await (await fetch(`http://127.0.0.1:${server.address().port}/orders/${id}`)).text();
        await until(() => entries.length >= id);
        layers.push(app.router.stack.length);
      }
      server.close();
      const logged = entries.map(({ msg, fields }) => [msg, fields.http.route, fields.err.message]);
      return { logged, added: layers[2] - layers[0] };
    }
    const project = projectWithBoth(release);
    project.link("express");
    expect((await runProgram(project, program, { data: { first, second } })).result).toEqual({
      logged: [1, 2, 3].map((id) => [`GET /orders/${id} 500`, "/orders/:id", "no order"]),
      added: 0,
    });
  });

  test("today's logRequests logs an error after a timeout's answer, also if the release patched Express first", async () => {
    async function program({ load, require, collect, until, first, second, today }) {
      const [app, owner] = [require("express")().set("env", "test"), await load(first)];
      const entries = collect(owner);
      owner.flushLogCache();
      for (const copy of [first, second]) app.use(`/${copy}`, (await load(`${copy}/http`)).logRequests());
      app.use((_request, response, next) => {
        response.set("connection", "close").on("close", () => setImmediate(next, new Error("late")));
        next(new Error("timeout"));
      });
      const server = app.listen(0, "127.0.0.1");
      await require("node:events").once(server, "listening");
      for (const copy of [first, second])
        await (await fetch(`http://127.0.0.1:${server.address().port}/${copy}`)).text();
      const own = () => entries.filter(({ msg }) => msg.includes(today));
      await until(() => own().length >= 2);
      server.close();
      return own().map(({ fields }) => fields.err.message);
    }
    const project = projectWithBoth(release);
    project.link("express");
    const { result } = await runProgram(project, program, { data: { first, second, today: TODAY } });
    expect(result).toEqual(["timeout", "late"]);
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
