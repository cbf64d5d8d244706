import Ajv from "ajv";
import { expect, test } from "vitest";
import schema from "../../schema.json";
import { Installation } from "../../src/config/install.ts";
import { nodeTypes } from "../../src/config/node-types.ts";
import { ManagerOwner } from "../../src/manager/owner.ts";
import { nodePlatform } from "../../src/platform/node.ts";

const bySchema = new Ajv({ strictTypes: false }).compile(schema);

function problemsOf(config) {
  const settings = {
    builtIn: nodeTypes(),
    defined: new Map(),
    variables: {},
    directory: ".",
    dry: true,
    warn() {},
  };
  const problems = [];
  new ManagerOwner(nodePlatform(), { cache: false }).trial((writer) => {
    problems.push(...new Installation(writer, settings, config).problems);
  });
  return problems;
}

/** Every key of every type. */
const FULL = {
  $schema: "./node_modules/patchlog/schema.json",
  levels: { audit: 45 },
  appenders: {
    console: {
      type: "console",
      format: "pretty",
      stderr: "warn",
      buffer: true,
      level: "info",
      otherwise: "file",
    },
    file: {
      type: "file",
      path: "a.log",
      format: { name: "json", maxBytes: "16KiB", keys: { msg: "message" }, time: "epoch", level: "upper" },
      buffer: { bytes: "1KB", ms: 5, mapped: true },
      fsync: true,
      mode: 0o600,
      rotate: { size: "10MB", every: "day", gzip: true, keep: { files: 3, days: 2, size: 1000 } },
    },
    stream: {
      type: "stream",
      stream: "stdout",
      format: "{msg}",
      filter: "sample",
      modifiers: [{ type: "truncate", length: 9 }],
    },
    syslog: {
      type: "syslog",
      host: "h",
      port: 514,
      protocol: "tls",
      facility: "local0",
      appName: "a",
      maxBytes: "2KB",
      enterpriseId: 1,
      tls: { ca: "a", cert: "b", key: "c", servername: "d" },
    },
    opentelemetry: { type: "opentelemetry" },
    http: {
      type: "http",
      url: "http://127.0.0.1/",
      body: "otlp",
      resource: { a: 1 },
      headers: { a: "b" },
      gzip: true,
      entries: 5,
      ms: 5,
    },
    ring: { type: "ring", path: "a.ring", size: "1MB", format: "json" },
    parent: { type: "parent" },
    memory: { type: "memory", entries: 5, bytes: "1MB", by: "id", dumpOn: { level: "error", to: "file" } },
  },
  modifiers: {
    redact: { type: "redact", defaults: true, keys: ["a"], patterns: "b", except: "c", before: "prefix" },
    prefix: { type: "prefix", template: "{log}: " },
    traceIds: { type: "traceIds" },
    truncate: { type: "truncate", length: 5 },
  },
  filters: {
    byField: { type: "byField", key: "k", values: ["a"] },
    byThread: { type: "byThread", threads: [0] },
    byTimeOfDay: { type: "byTimeOfDay", from: "09:00", to: "17:00", utc: false },
    sample: { type: "sample", rate: 0.5, by: "request_id", keep: "warn" },
    rateLimit: { type: "rateLimit", entries: 5, ms: 100, by: "msg" },
  },
  rules: [
    {
      logs: ["*"],
      connect: ["console", { name: "memory", level: "off" }],
      disconnect: "file",
      level: "debug",
      enabled: true,
      fields: {},
      captureSite: true,
    },
    { logs: "a", level: "info" },
  ],
};

/** Every configuration that differs from `value` in one place. */
function* mutations(value, path = "") {
  for (const other of [null, true, -1, 0, 0.5, 3, "3", "word", [], {}])
    yield [`${path} = ${JSON.stringify(other)}`, other];
  if (typeof value !== "object") return;
  const copyWith = (key, item) => Object.assign(structuredClone(value), { [key]: item });
  if (!Array.isArray(value)) yield [`${path} with an unknown key`, copyWith("bogus", 1)];
  for (const [key, item] of Object.entries(value)) {
    if (!Array.isArray(value))
      yield [`${path} without ${key}`, JSON.parse(JSON.stringify(copyWith(key, undefined)))];
    for (const [change, mutant] of mutations(item, `${path}.${key}`)) yield [change, copyWith(key, mutant)];
  }
}

test("the sample has every key of every type, and both accept it", () => {
  const parts = { ...FULL.appenders, ...FULL.modifiers, ...FULL.filters };
  for (const [name, { shape }] of Object.entries(nodeTypes())) {
    // Only code can give a provider, a function or a transport, and a format does not go with a resource.
    if (name === "batch" || name === "transport") continue;
    expect([...Object.keys(parts[name]), "provider", ...(name === "http" ? ["format"] : [])], name).toEqual(
      expect.arrayContaining(Object.keys(shape)),
    );
  }
  expect([bySchema(FULL), problemsOf(FULL)]).toEqual([true, []]);
});

test("the schema and the validator agree on every change of one value", () => {
  const disagreements = [...mutations(FULL)].filter(([, config]) => {
    // Only the validator knows which levels exist, reads sizes, and relates one option to another.
    const problems = problemsOf(config).filter(
      ({ message }) =>
        !/^(No level named "|The maxBytes of|The size of toRingFile|The tls of|The except of|The resource of toHttp\(\) needs)/.test(
          message,
        ),
    );
    return bySchema(config) !== (problems.length === 0);
  });
  expect(disagreements.map(([change]) => change)).toEqual([]);
});

test("both take the choices in any letter case", () => {
  const config = {
    appenders: {
      a: { type: "File", path: "a.log" },
      b: { type: "file", path: "b.log", format: "JSON", fsync: "Yes", rotate: { every: "Day" } },
      c: { type: "syslog", protocol: "TCP", facility: "Local0" },
      d: { type: "stream", stream: "STDERR" },
    },
  };
  expect([bySchema(config), problemsOf(config)]).toEqual([true, []]);
});
