// The `type`s on Node.

import { readFileSync } from "node:fs";
import { toConsole } from "../appenders/console.js";
import { checkFile, checkMode, type FileOptions, toFile } from "../appenders/file/index.js";
import { resolvePath } from "../appenders/file/path.js";
import { toParent } from "../appenders/parent/index.js";
import { checkRing, type RingFileOptions, toRingFile } from "../appenders/ring/index.js";
import { toStream, type WritableLike } from "../appenders/stream.js";
import { FACILITIES, type SyslogOptions, toSyslog } from "../appenders/syslog/index.js";
import { checkTransport, type Transport, toTransport } from "../appenders/transport/index.js";
import { expect } from "../checks/options.js";
import { isRecord } from "../values/kinds.js";
import { bufferWith, builtIn, integer, portableTypes, type TypeTable } from "./builtin-types.js";
import { format } from "./format.js";
import { checked, flag, mapping, oneOf, type Read, type Reader, size, text } from "./readers.js";

const path: Reader<string> = (value, context) => resolvePath(context.directory, text(value, context));

const days = checked((what, value) => expect(value > 0, what, "a number above 0", value));
const keep = mapping({ files: integer(0), days, size });
const rotate = mapping({ size, every: oneOf("hour", "day"), gzip: flag, keep });

/** Text is read as octal, as in "600". A number is taken as it is, as YAML makes one of 0o600. */
const mode: Reader<number> = (value, context) => {
  const given = typeof value === "string" ? text(value, context) : value;
  const digits = typeof given === "string" && /^(?:0o?)?([0-7]{3})$/.exec(given)?.[1];
  return checkMode("This", digits ? Number.parseInt(digits, 8) : given);
};

const stream: Reader = (value, context) =>
  isRecord(value) ? value : oneOf("stdout", "stderr")(value, context);

const facility: Reader = (value, context) =>
  typeof value === "number" ? value : oneOf(...FACILITIES)(value, context);

const SYSLOG = {
  host: text,
  port: integer(1, 65_535),
  protocol: oneOf("udp", "tcp", "tls"),
  facility,
  appName: text,
  maxBytes: size,
  enterpriseId: integer(1),
  tls: mapping({ ca: path, cert: path, key: path, servername: text }),
};

/** In a configuration, certificates and keys are paths. `load` gives the content of each. */
function syslogWith({ tls, ...options }: Read<typeof SYSLOG>, load: (path: string) => string): unknown {
  const loaded = Object.entries(tls ?? {}).map(([key, value]) => [
    key,
    key === "servername" ? value : load(value),
  ]);
  return toSyslog({ ...options, tls: tls && Object.fromEntries(loaded) } as SyslogOptions);
}

export const nodeTypes = (): TypeTable => ({
  ...portableTypes(toConsole),
  file: builtIn(
    "appender",
    { path, format, buffer: bufferWith({ mapped: flag }), fsync: flag, mode, rotate },
    ["path"],
    ({ path, ...options }) => toFile(path, options as FileOptions),
    ({ path, ...options }) => checkFile(path, options as FileOptions),
  ),
  ring: builtIn(
    "appender",
    { path, size, format },
    ["path"],
    ({ path, ...options }) => toRingFile(path, options as RingFileOptions),
    ({ path, ...options }) => checkRing(path, options as RingFileOptions),
  ),
  syslog: builtIn(
    "appender",
    SYSLOG,
    [],
    (options) => syslogWith(options, (file) => readFileSync(file, "utf8")),
    (options) => syslogWith(options, () => "-----BEGIN and not read"),
  ),
  transport: builtIn(
    "appender",
    { transport: (value) => value },
    ["transport"],
    ({ transport }) => toTransport(transport as Transport),
    ({ transport }) => checkTransport(transport),
  ),
  parent: builtIn("appender", {}, [], toParent, () => {}),
  stream: builtIn("appender", { stream, format }, ["stream"], ({ stream, ...options }) =>
    toStream(
      typeof stream === "string" ? process[stream as "stdout"] : (stream as WritableLike),
      options as never,
    ),
  ),
});
