// The shapes of JSON lines: patchlog's own, pino's, and those that log platforms read.

import type { Entry, Fields } from "../../contract/entry.js";
import { builtInLevel } from "../../log/levels.js";
import { errorFields } from "../../values/errors.js";
import { freeKey, mergeFields } from "../../values/fields.js";
import { cut, MAX_ENTRY_BYTES } from "../../values/limits.js";
import { attempt } from "../../values/thrown.js";
import type { OwnNames } from "../own-names.js";
import { levelAs, takenBy } from "../own-names.js";
import { ADDRESS } from "./ecs-details.js";
import { isEcsObject } from "./ecs-schema.js";
import type { Move, Shape } from "./shape.js";
import { EPOCH_TIME, ISO_TIME, MESSAGE } from "./shape.js";

export function standardShape(names: OwnNames): Shape {
  const { time, level, logger, msg, site, thread } = names.keys;
  return {
    head(entry) {
      const members: [string | null, unknown][] = [
        [time, names.time === "iso" ? ISO_TIME : EPOCH_TIME],
        [level, levelAs(names.level, entry)],
        [logger, entry.log],
        [msg, MESSAGE],
      ];
      return members.filter((member): member is [string, unknown] => member[0] !== null);
    },
    site: (value) => (site === null ? {} : { [site]: value }),
    thread: thread ?? undefined,
    keys: takenBy(names),
  };
}

// Looked up on globalThis so that bundlers add no polyfill.
const host = globalThis as { process?: NodeJS.Process };

export const PINO: Shape = {
  head: ({ severity, log }) => [
    ["level", severity],
    ["time", EPOCH_TIME],
    ["pid", host.process?.pid ?? 0],
    ["hostname", attempt(() => host.process?.getBuiltinModule("node:os").hostname()) ?? ""],
    ["name", log],
    ["msg", MESSAGE],
  ],
  site: (site) => ({ site }),
  thread: "thread",
  keys: ["level", "time", "pid", "hostname", "name", "msg", "site", "thread"],
  errorFields(error) {
    const { name, ...rest } = errorFields(error);
    if (!Object.hasOwn(rest, "type")) return mergeFields([{ type: name }, rest]);
    return mergeFields([{ type: name }, rest, { type: name, [freeKey(rest, "type")]: rest.type }]);
  },
};

/** A platform's line: its keys for the time, the level, the message and the log, in that order, and what else it reads. */
export interface PlatformShape extends Shape {
  readonly main: readonly [time: string, level: string, message: string, logger: string];
  readonly constants: Fields;
}

interface Description extends Pick<PlatformShape, "main" | "moves" | "dotted" | "needsObject"> {
  level(entry: Pick<Entry, "level" | "severity">): string;
  readonly constants?: Fields;
  readonly site?: Shape["site"];
  readonly otherKeys?: readonly string[];
}

function platform({
  main,
  level,
  constants = {},
  site,
  otherKeys = [],
  ...rest
}: Description): PlatformShape {
  return {
    ...rest,
    main,
    constants,
    head: (entry) => [
      [main[0], ISO_TIME],
      [main[1], level(entry)],
      [main[2], MESSAGE],
      ...Object.entries(constants),
      [main[3], entry.log],
    ],
    site: site ?? ((value) => ({ site: value })),
    thread: "thread",
    keys: [...main, ...Object.keys(constants), ...otherKeys, "site", "thread"],
  };
}

/** A platform's word for a level, or for the nearest lower built-in one. */
const words =
  (others: Record<string, string>) =>
  ({ severity }: Pick<Entry, "severity">): string =>
    others[builtInLevel(severity)] ?? builtInLevel(severity).toUpperCase();

const nanoseconds = (key: string): Move => ({
  key,
  write: (ms) => (typeof ms === "number" ? Math.round(ms * 1e6) : undefined),
  read: (ns) => Number(ns) / 1e6,
});

const shared = (key: string, write?: Move["write"]): Move => ({ key, shared: true, write });

// Elasticsearch refuses the whole line for a value of another type.
const ifNumber = (value: unknown): unknown => (typeof value === "number" ? value : undefined);

const ECS = platform({
  main: ["@timestamp", "log.level", "message", "log.logger"],
  level: ({ level }) => level,
  constants: { "ecs.version": "8.10.0" },
  site: (site) => ({
    "log.origin.file.name": site.file,
    "log.origin.file.line": site.line,
    "log.origin.function": site.function,
  }),
  otherKeys: ["log.origin.file.name", "log.origin.file.line", "log.origin.function"],
  dotted: true,
  needsObject: isEcsObject,
  moves: {
    service: shared("service.name"),
    user: shared("user.id"),
    host: shared("host.name"),
    err: {
      parts: {
        name: { key: "error.type" },
        message: { key: "error.message" },
        stack: { key: "error.stack_trace" },
      },
    },
    trace_id: { key: "trace.id" },
    span_id: { key: "span.id" },
    http: {
      parts: {
        method: { key: "http.request.method" },
        status: { key: "http.response.status_code", write: ifNumber },
        path: { key: "url.path" },
        duration: nanoseconds("event.duration"),
        bytes: shared("http.response.body.bytes", ifNumber),
        userAgent: shared("user_agent.original"),
        ip: shared("client.ip", (ip) => (ADDRESS.test(`${ip}`) ? ip : undefined)),
      },
    },
  },
});

const GOOGLE = "logging.googleapis.com/";

/** Read at the first trace, and not again: the environment is slow. */
let project: string | undefined;

function googleTrace(id: string | number): unknown {
  project ??= host.process?.env?.GOOGLE_CLOUD_PROJECT ?? "";
  return project && !String(id).includes("/") ? `projects/${project}/traces/${id}` : id;
}

const GCP = platform({
  main: ["time", "severity", "message", "logger"],
  level: words({ trace: "DEBUG", warn: "WARNING", fatal: "CRITICAL" }),
  site: (site) => ({
    [`${GOOGLE}sourceLocation`]: { file: site.file, line: String(site.line), function: site.function },
  }),
  // The agent takes the last three for the time too.
  otherKeys: [`${GOOGLE}sourceLocation`, "timestamp", "timestampSeconds", "timestampNanos"],
  moves: {
    err: { parts: { stack: { key: "stack_trace" } } },
    trace_id: { key: `${GOOGLE}trace`, write: googleTrace, read: (name) => String(name).split("/").at(-1) },
    span_id: { key: `${GOOGLE}spanId` },
    trace_flags: {
      key: `${GOOGLE}trace_sampled`,
      write: (flags) =>
        /^[\da-f]{1,2}$/i.test(`${flags}`) ? Number.parseInt(`${flags}`, 16) % 2 === 1 : undefined,
      read: (sampled) => (sampled ? "01" : "00"),
    },
    http: {
      under: "httpRequest",
      parts: {
        method: { key: "requestMethod" },
        path: { key: "requestUrl" },
        status: { key: "status" },
        bytes: { key: "responseSize" },
        userAgent: { key: "userAgent" },
        ip: { key: "remoteIp" },
        duration: {
          key: "latency",
          write: (ms) => (typeof ms === "number" ? `${Math.round(ms * 1000) / 1e6}s` : undefined),
          read: (latency) => Math.round(Number.parseFloat(`${latency}`) * 1e6) / 1000,
        },
      },
    },
  },
});

/** It reads `trace_id` and `span_id` as they are. */
const DATADOG = platform({
  main: ["timestamp", "status", "message", "logger.name"],
  // It goes by a word's first letters, and would take "audit" for an alert.
  level: ({ severity }) => builtInLevel(severity),
  otherKeys: ["@timestamp"],
  dotted: true,
  moves: {
    err: {
      parts: {
        name: { key: "error.kind" },
        message: { key: "error.message" },
        stack: { key: "error.stack" },
      },
    },
    http: {
      parts: {
        method: { key: "http.method" },
        status: { key: "http.status_code" },
        path: { key: "http.url_details.path" },
        duration: nanoseconds("duration"),
        bytes: shared("network.bytes_written"),
        userAgent: shared("http.useragent"),
        ip: shared("network.client.ip"),
      },
    },
  },
});

const LAMBDA = platform({
  main: ["timestamp", "level", "message", "logger"],
  level: words({ notice: "INFO" }),
  moves: {
    request_id: { key: "requestId" },
    err: {
      parts: {
        name: { key: "errorType" },
        message: { key: "errorMessage" },
        stack: {
          key: "stackTrace",
          write: (stack) => cut(`${stack}`, MAX_ENTRY_BYTES).split("\n"),
          read: (lines) => [lines].flat().join("\n"),
        },
      },
    },
  },
});

export const PLATFORMS = { ecs: ECS, gcp: GCP, datadog: DATADOG, lambda: LAMBDA };
