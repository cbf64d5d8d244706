// What Docker, Kubernetes, container runtimes and the journal put around a program's lines.
import type { Fields } from "../contract/entry.js";
import { decode } from "../formats/bytes/utf8.js";
import { isRecord } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { startsTextEntry } from "./text.js";
import { timeOf } from "./times.js";

/** A line as the program wrote it, with what its wrapping told. */
export interface Unwrapped {
  readonly text: string;
  /** `container`, and for Kubernetes `pod`. */
  readonly names?: Fields | undefined;
  /** The labels of any other prefix, and its time as it was written. */
  readonly prefix?: string | undefined;
  readonly stamp?: string | undefined;
  readonly time?: number | undefined;
  /** Set where long lines come in parts: the stream, and whether more of this line follows there. */
  readonly stream?: string;
  readonly partial?: boolean;
}

/** Sets a colour, erases the line, or moves the cursor. */
export const TERMINAL_CODE = String.raw`\x1b\[[\d;?]*[A-Za-z]|\r`;
const CODES = `(?:${TERMINAL_CODE})*`;
const COMPOSE = new RegExp(`^${CODES}([\\w][\\w.-]{0,127}) +\\|${CODES} ?${CODES}`);
const KUBECTL = /^\[pod\/([^/\]\s]+)\/([^/\]\s]+)\] /;
const STAMP =
  /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)) (?:(stdout|stderr) ([PF])(?::\S*)?(?: |$))?/;

/** The names in the path of a file that the kubelet keeps. */
export function namesInPath(path: string): Fields | undefined {
  const [, pod, container] =
    /(?:^|\/)([^/_]+)_[^/_]+_([^/_]+)-[\da-f]{64}\.log[^/]*$/.exec(path) ??
    /(?:^|\/)[^/_]+_([^/_]+)_[\da-f-]{32,36}\/([^/]+)\/\d+\.log[^/]*$/.exec(path) ??
    [];
  return container ? { pod, container } : undefined;
}

function fromJsonFile(line: string): Unwrapped | undefined {
  const { log, stream, time, attrs } = attempt(() => JSON.parse(line) as Fields) ?? {};
  if (typeof log !== "string" || typeof stream !== "string") return undefined;
  const container = isRecord(attrs) ? (attrs.name ?? attrs.tag) : undefined;
  return {
    text: log.replace(/\r?\n$/, ""),
    names: container === undefined ? undefined : { container },
    time: timeOf(time) || undefined,
    stream,
    partial: !log.endsWith("\n"),
  };
}

/** A record of `journalctl -o json`. A message that is not printable is a list of bytes there. */
function fromJournal(line: string): Unwrapped | undefined {
  const record = attempt(() => JSON.parse(line) as Fields) ?? {};
  const { MESSAGE: message, __REALTIME_TIMESTAMP: time, _HOSTNAME: host, _PID: pid } = record;
  const text = Array.isArray(message) ? attempt(() => decode(Uint8Array.from(message))) : message;
  if (typeof text !== "string" || typeof time !== "string") return undefined;
  const [name, place, id] = [record.SYSLOG_IDENTIFIER ?? record._COMM, host, pid].map((part) =>
    typeof part === "string" ? part : "",
  );
  const prefix = `${place} ${name}${id && `[${id}]`}`.trim() || undefined;
  return { text, prefix, time: timeOf(time) || undefined };
}

/** The journal's keys are all in capitals, and come in no fixed order. */
const JOURNAL = /^\{ ?"[A-Z_]/;

/** Nothing for a line that has no wrapping. */
export function unwrapLine(line: string): Unwrapped | undefined {
  if (line.startsWith('{"log":')) return fromJsonFile(line);
  if (line.startsWith("{")) return JOURNAL.test(line) ? fromJournal(line) : undefined;
  // Every line comes by here, so a glance goes before each expression.
  const kubectl = line[0] === "[" ? KUBECTL.exec(line) : null;
  const compose = line.includes("|") ? COMPOSE.exec(line) : null;
  const names = kubectl
    ? { pod: kubectl[1], container: kubectl[2] }
    : compose
      ? { container: compose[1] }
      : undefined;
  const prefix = (kubectl ?? compose)?.[0] ?? "";
  const rest = line.slice(prefix.length);
  const stamp = rest[4] !== "-" || startsTextEntry(rest) ? null : STAMP.exec(rest);
  if (!stamp) return names && { text: rest, names };
  const [{ length }, time, stream, tag] = stamp;
  return { text: rest.slice(length), names, time: timeOf(time) || undefined, stream, partial: tag === "P" };
}
