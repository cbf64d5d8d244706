import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { JsonLogsSerializer } from "@opentelemetry/otlp-transformer";
import { InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from "@opentelemetry/sdk-logs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { toBatch, toHttp, toOpenTelemetry } from "../../src/index.ts";
import { logTo, numbered, programWith } from "../support/files.js";
import { thrownBy } from "../support/manager.js";
import { freePort, serve } from "../support/network.js";
import { parseLines, run } from "../support/project.js";

const PATIENT = { ms: 60_000 };

describe("toBatch", () => {
  test("sends snapshots in order, one call at a time, and retries", async () => {
    const got = [];
    let [calls, busy] = [0, false];
    const send = async (entries) => {
      expect(busy).toBe(false);
      busy = true;
      await new Promise(setImmediate);
      busy = false;
      if (++calls === 2) throw new Error("busy");
      got.push(entries.map(({ fields }) => fields.state.n));
    };
    const { log, flush, stats, errors } = logTo(toBatch(send, { entries: 2 }));
    for (const state = { n: 0 }; state.n < 5; state.n++) log.info("m", { state });
    expect([calls, await flush(PATIENT), got, stats().out0]).toEqual([
      0,
      true,
      [[0, 1], [2, 3], [4]],
      { written: 5, dropped: 0, errors: 1 },
    ]);
    expect(errors[0].message).toContain("busy");
  });

  test("sends a batch that is not full after ms", async () => {
    const entries = await new Promise((resolve) => logTo(toBatch(resolve, { ms: 1 })).log.info("m"));
    expect(entries).toMatchObject([{ msg: "m" }]);
  });

  test("a flush does not wait for entries that come after it", async () => {
    const { log, flush, shutdown } = logTo(toBatch(() => log.info("sent")));
    log.info("m");
    expect(await flush(PATIENT)).toBe(true);
    await shutdown();
  });

  test("its queue is bounded, and what never went out is dropped", async () => {
    const { log, shutdown, stats } = logTo(toBatch(() => new Promise(() => {})));
    for (let n = 0; n < 300; n++) log.info("x".repeat(100_000));
    expect(stats().out0.written).toBeLessThan(170);
    expect([await shutdown({ ms: 1 }), stats().out0]).toMatchObject([false, { written: 0, dropped: 300 }]);
  });

  test("drains at a normal end", async () => {
    const { stdout } = await run(`import { toBatch } from "patchlog";
      ${programWith("toBatch(async (entries) => { await turn(); console.log(entries.length); }, { entries: 4, ms: 1e6 })")}
      for (let n = 0; n < 6; n++) log.info("m");`);
    expect(stdout).toBe("4\n2\n");
  });
});

/** `answer` gets the number of the request, its body and the response, and gives a status unless it answers itself. */
function collector(answer = () => 200) {
  const [requests, bodies] = [[], []];
  const server = createServer(async (req, res) => {
    const raw = await buffer(req);
    const body = String(req.headers["content-encoding"] ? gunzipSync(raw) : raw);
    const status = answer(
      requests.push({ url: req.url, headers: req.headers, at: performance.now() }),
      body,
      res,
    );
    if (status === 200) bodies.push(body);
    if (typeof status === "number") res.writeHead(status).end("{}");
  });
  return { server, requests, bodies, messages: () => parseLines(bodies.join("")).map(({ msg }) => msg) };
}

describe("toHttp", () => {
  test("gets every entry through resets, overload and a size limit, in order", async () => {
    const answer = (n, body, res) =>
      n === 1 ? res.destroy() : ([0, 0, 503, 408, 429][n] ?? (body.length > 20_000 ? 413 : 200));
    const { server, messages } = collector(answer);
    const { log, shutdown, stats } = logTo(toHttp({ url: await serve(server), gzip: true }));
    for (const msg of numbered(2500)) log.info(msg);
    expect([await shutdown(PATIENT), messages(), stats().out0.dropped]).toEqual([true, numbered(2500), 0]);
  });

  test("does not send a batch again that was accepted by an answer that then broke off", async () => {
    const posts = vi.spyOn(globalThis, "fetch");
    onTestFinished(() => posts.mockRestore());
    const server = createServer(async (req, res) => {
      await buffer(req);
      if (posts.mock.calls.length > 1) return res.end();
      res.write("{");
      // Once the client has the status.
      await posts.mock.results[0].value;
      res.destroy();
    });
    const { log, shutdown, stats } = logTo(toHttp({ url: await serve(server) }));
    log.info("m");
    expect([await shutdown(PATIENT), posts.mock.calls.length, stats().out0]).toEqual([
      true,
      1,
      { written: 1, dropped: 0, errors: 0 },
    ]);
  });

  test("waits for a server that is down to come back", async () => {
    const [port, { server, messages }] = [await freePort(), collector()];
    const { log, flush, errors } = logTo(toHttp({ url: `http://127.0.0.1:${port}`, ms: 0 }));
    log.info("m");
    await vi.waitUntil(() => errors.length > 0, { timeout: 30_000 });
    await once(server.listen(port, "127.0.0.1"), "listening");
    expect([await flush(PATIENT), messages(), errors[0].message]).toEqual([
      true,
      ["m"],
      expect.stringContaining("ECONNREFUSED"),
    ]);
    server.close().closeAllConnections();
  });

  test("obeys Retry-After, also during a flush", async () => {
    const { server, requests } = collector((n, _, res) =>
      n === 1 ? res.writeHead(429, { "retry-after": "1" }).end() : 200,
    );
    const { log, flush } = logTo(toHttp({ url: await serve(server) }));
    log.info("m");
    expect([await flush(PATIENT), requests[1].at - requests[0].at > 900]).toEqual([true, true]);
  });

  test.each([
    ["ndjson", 401],
    ["ndjson", 413],
    ["ndjson", 307],
    ["otlp", 500],
    ["otlp", 408],
  ])("%s: %i is a refusal, whose report shows no credential", async (body, status) => {
    const { server, requests } = collector((_n, _body, res) =>
      res.writeHead(status, { location: "/elsewhere" }).end(),
    );
    const url = `${(await serve(server)).replace("//", "//u:hunter%402@")}/in?key=hunter2`;
    const { log, flush, stats, errors } = logTo(toHttp({ url, body, headers: { "x-key": "hunter2" } }));
    log.info("m");
    expect([await flush(PATIENT), stats().out0]).toEqual([false, { written: 0, dropped: 1, errors: 1 }]);
    expect(requests).toMatchObject([
      {
        url: "/in?key=hunter2",
        headers: { authorization: `Basic ${btoa("u:hunter@2")}`, "x-key": "hunter2" },
      },
    ]);
    expect([
      errors[0].message.includes(status),
      JSON.stringify([errors[0].message, errors[0].cause.stack]).includes("hunter"),
    ]).toEqual([true, false]);
  });

  test.each([
    [{ url: "u:hunter2@nowhere" }],
    [{ url: "http://127.0.0.1", headers: { key: "hunter2\nx" } }],
    [{ url: "http://127.0.0.1", headers: "hunter2" }],
    [{ url: "http://127.0.0.1", resource: {} }],
    [{ url: "http://127.0.0.1", body: "otlp", format: "ecs" }],
    ["http://u:hunter2@127.0.0.1"],
  ])("%j is refused without showing a secret", (options) => {
    expect(thrownBy(() => toHttp(options)).message).toMatch(/^(?!.*hunter).*toHttp\(\)/);
  });

  test("a server that stalls holds up a normal end no longer than the deadline", async () => {
    const url = await serve(collector(() => {}).server);
    const { stderr, code } =
      await run(`import { toHttp } from "patchlog"; ${programWith(`toHttp({ url: "${url}" })`)}
      process.on("exit", () => say(stats().out)); log.info("m");`);
    expect([stderr, code]).toEqual([
      expect.stringMatching(/the process was ending.*\n\{"written":0,"dropped":1,/),
      0,
    ]);
  });

  test("its OTLP is what OpenTelemetry's own serializer makes of the same entries", async () => {
    const [{ server, bodies }, exporter] = [collector(), new InMemoryLogRecordExporter()];
    const provider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter })] });
    const resource = { "service.name": "shop" };
    const { log, getLog, flush } = logTo(
      toHttp({ url: await serve(server), body: "otlp", resource }),
      toOpenTelemetry(provider),
    );
    log.warn("one", { n: 1, ratio: 0.5, ok: true, none: null, nested: { list: [1, "a"] } });
    getLog("db").error("two", new RangeError("boom"));
    await flush(PATIENT);
    const [theirs] = JSON.parse(
      Buffer.from(JsonLogsSerializer.serializeRequest(exporter.getFinishedLogRecords())),
    ).resourceLogs;
    const [ours] = JSON.parse(bodies[0]).resourceLogs;
    const essence = ({ scopeLogs }) =>
      scopeLogs.map(({ scope, logRecords }) => [
        scope.name,
        logRecords.map(({ observedTimeUnixNano, droppedAttributesCount, ...record }) => record),
      ]);
    expect(essence(ours)).toEqual(essence(theirs));
    expect(ours.resource.attributes).toEqual([{ key: "service.name", value: { stringValue: "shop" } }]);
  });

  test("records that an OTLP server rejects are dropped, and not sent again", async () => {
    const partialSuccess = { rejectedLogRecords: "2", errorMessage: "too old" };
    const { server, requests } = collector((_n, _body, res) => res.end(JSON.stringify({ partialSuccess })));
    const { log, flush, stats, errors } = logTo(toHttp({ url: await serve(server), body: "otlp" }));
    for (const msg of numbered(5)) log.info(msg);
    expect([await flush(PATIENT), stats().out0, requests.length]).toEqual([
      false,
      { written: 3, dropped: 2, errors: 1 },
      1,
    ]);
    expect(errors[0].message).toContain("too old");
  });
});
