// What Docker, Kubernetes and container runtimes put around a program's lines.
import type { Fields } from "../contract/entry.js";
import { isRecord } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { timeOf } from "./levels.js";
import { startsTextEntry } from "./text.js";

/** A line as the program wrote it, with what its wrapping told. */
export interface Unwrapped {
  readonly text: string;
  /** `container`, and for Kubernetes `pod`. */
  readonly names?: Fields | undefined;
  readonly time?: number | undefined;
  /** Set where long lines come in parts: the stream, and whether more of this line follows there. */
  readonly stream?: string;
  readonly partial?: boolean;
}

const COLOUR = "(?:\\x1b\\[[\\d;]*m)*";
const COMPOSE = new RegExp(`^${COLOUR}([\\w][\\w.-]{0,127}) +\\|${COLOUR} ?${COLOUR}`);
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

/** Nothing for a line that has no wrapping. */
export function unwrapLine(line: string): Unwrapped | undefined {
  if (line.startsWith("{")) return line.startsWith('{"log":') ? fromJsonFile(line) : undefined;
  const [kubectl, compose] = [KUBECTL.exec(line), COMPOSE.exec(line)];
  const names = kubectl
    ? { pod: kubectl[1], container: kubectl[2] }
    : compose
      ? { container: compose[1] }
      : undefined;
  const prefix = (kubectl ?? compose)?.[0] ?? "";
  const rest = line.slice(prefix.length);
  const stamp = startsTextEntry(rest) ? null : STAMP.exec(rest);
  if (!stamp) return names && { text: rest, names };
  const [{ length }, time, stream, tag] = stamp;
  return { text: rest.slice(length), names, time: timeOf(time) || undefined, stream, partial: tag === "P" };
}
