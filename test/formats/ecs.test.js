import { EcsFlat } from "@elastic/ecs";
import { expect, test } from "vitest";
import { createFormatter } from "../../src/index.ts";
import { programWith } from "../support/files.js";
import { entryOf } from "../support/manager.js";
import { createProject, parseLines, run } from "../support/project.js";

const OBJECTS = new Set(
  Object.entries(EcsFlat).flatMap(([key, { type }]) => [
    ...Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index)),
    ...(["object", "nested", "flattened"].includes(type) ? [key] : []),
  ]),
);
const LEAVES = Object.keys(EcsFlat).filter((key) => !OBJECTS.has(key));

/** The plain values under their dotted keys, as Elasticsearch sees a document. */
const leavesOf = (value, key = "") =>
  Array.isArray(value)
    ? value.flatMap((item) => leavesOf(item, key))
    : value?.constructor === Object
      ? Object.entries(value).flatMap(([step, item]) => leavesOf(item, key ? `${key}.${step}` : step))
      : [[key, value]];
const nested = (key, value) => key.split(".").reduceRight((inner, step) => ({ [step]: inner }), value);

function fieldsIn(format, fields) {
  const entries = Object.entries(JSON.parse(createFormatter(format)(entryOf(fields))));
  return Object.fromEntries(entries.slice(format === "ecs" ? 5 : 4));
}

test.each([["mine"], [7], [true], [["mine"]], [new Date(0)], [[{}, "mine"]]])(
  "%j stands nowhere that the schema has an object, and is not lost",
  (value) => {
    for (const key of OBJECTS) {
      for (const fields of [{ [key]: value }, nested(key, value)]) {
        const keys = leavesOf(fieldsIn("ecs", fields)).map(([at]) => at);
        expect([keys.length, OBJECTS.has(keys[0])], key).toEqual([1, false]);
      }
    }
  },
);

test("every field of the schema stays where it is, unless the line itself has that key", () => {
  const own = /^(?:@timestamp|message|ecs\.version|log\.(?:level|logger|origin\..*)|(?:trace|span)\.id)$/;
  const moved =
    /^(?:error\.(?:type|message|stack_trace)|http\.\w+\.(?:method|status_code)|url\.path|event\.duration)$/;
  for (const key of LEAVES.filter((key) => !own.test(key) && !moved.test(key)))
    for (const fields of [{ [key]: "x" }, nested(key, "x")]) expect(fieldsIn("ecs", fields)).toEqual(fields);
});

test.each([
  [
    { service: "shop", user: 7, host: "db1", file: "a.csv" },
    { "service.name": "shop", "user.id": 7, "host.name": "db1", _file: "a.csv" },
  ],
  [
    { service: "shop", "service.name": "other", "service.version": "1" },
    { "service.name": "shop", "_service.name": "other", "service.version": "1" },
  ],
  [
    { file: "a", _file: "b" },
    { __file: "a", _file: "b" },
  ],
  [
    { user: null, dns: { answers: [{ ttl: 1 }] } },
    { user: null, dns: { answers: [{ ttl: 1 }] } },
  ],
  [
    { http: { ip: "unknown", bytes: "9", status: "OK" } },
    { http: { ip: "unknown", bytes: "9", status: "OK" } },
  ],
  [{ http: { ip: "192.0.2.1:443" } }, { http: { ip: "192.0.2.1:443" } }],
  [{ http: { ip: "::ffff:192.0.2.1" } }, { "client.ip": "::ffff:192.0.2.1" }],
  [
    { client: { ip: "::2" }, http: { ip: "::1" } },
    { _client: { ip: "::2" }, "client.ip": "::1" },
  ],
])("%j becomes %j", (fields, expected) => expect(fieldsIn("ecs", fields)).toEqual(expected));

test("a request's agent, address and size go to the platform's keys", () => {
  const http = { userAgent: "curl", ip: "192.0.2.1", bytes: 3 };
  expect(["ecs", "datadog"].map((format) => fieldsIn(format, { http }))).toEqual([
    { "user_agent.original": "curl", "client.ip": "192.0.2.1", "http.response.body.bytes": 3 },
    { "http.useragent": "curl", "network.client.ip": "192.0.2.1", "network.bytes_written": 3 },
  ]);
  expect(fieldsIn("datadog", { network: "wifi", service: "shop" })).toEqual({
    network: "wifi",
    service: "shop",
  });
});

test("a log's own service moves on every line", async () => {
  const { stdout } = await run(`import { manipulateLogs } from "patchlog";
    ${programWith('toConsole({ format: "ecs" })')}
    manipulateLogs("*").setFields({ service: "shop" });
    log.info("one"); log.info("two", { n: 2 }); log.info("three", { "service.name": "mine" });`);
  expect(
    parseLines(stdout).map((line) => [line["service.name"], line.service, line["_service.name"]]),
  ).toEqual([
    ["shop", undefined, undefined],
    ["shop", undefined, undefined],
    ["shop", undefined, "mine"],
  ]);
});

test("the build for browsers knows the outer objects", async () => {
  const entry = JSON.stringify(entryOf({ service: "shop", file: "a.csv", event: { kind: "event" } }));
  const { stdout } = await createProject().run(
    `import { createFormatter } from "patchlog"; console.log(createFormatter("ecs")(${entry}));`,
    { flags: ["--conditions=browser"] },
  );
  expect(JSON.parse(stdout)).toMatchObject({
    "service.name": "shop",
    _file: "a.csv",
    event: { kind: "event" },
  });
});
