// What the commands and a process say to each other: one line of JSON each way, and for a tail then the entries,
// as JSON lines.

import type { Socket } from "node:net";
import { checkInteger, checkOptions, expect, fail, LONGEST_TIMER } from "../checks/options.js";
import { describe } from "../checks/wording.js";
import type { OverrideState } from "../contract/owner.js";
import type { AppenderStats } from "../manager/types.js";
import { isRecord } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";

export const PROTOCOL_VERSION = 1;
export const MAX_REQUEST_BYTES = 64 * 1024;
/** The line that tells a tail that the process is ending, and has sent all that it had. */
export const ALL_SENT = "end";
const MAX_NAMES = 100;

/**
 * A request can watch logs and change their levels, and nothing more. A process refuses a key that it does not know,
 * so one that came later is sent only when it is needed.
 */
export type AttachRequest =
  | { readonly command: "ps" | "reset" }
  | { readonly command: "tail"; readonly list: string; readonly written?: boolean | undefined }
  | {
      readonly command: "set";
      readonly list: string;
      readonly ms: number;
      readonly where?: readonly string[] | undefined;
      readonly appender?: string | undefined;
    }
  | { readonly command: "explain"; readonly names: readonly string[] };

/** `error`, or what the command asked for. */
export interface AttachAnswer {
  readonly version: number;
  readonly pid: number;
  readonly thread: number;
  readonly error?: string;
  readonly title?: string;
  readonly stats?: Record<string, AppenderStats>;
  readonly ended?: number;
  readonly explanations?: readonly string[];
  /** Older processes give none of these. */
  readonly overrides?: readonly OverrideState[] | undefined;
  readonly warnings?: readonly string[];
}

const KEYS = {
  ps: [],
  reset: [],
  tail: ["list", "written"],
  set: ["list", "ms", "where", "appender"],
  explain: ["names"],
};

export const mismatch = (theirs: unknown, who: string): string =>
  `${who} speaks version ${describe(theirs)} of the protocol, and this side version ${PROTOCOL_VERSION}. Use the patchlog command that is installed with the application.`;

/** Throws a `PatchlogError` for anything but a valid request. */
export function parseRequest(line: string): AttachRequest {
  const given: unknown = attempt(() => JSON.parse(line));
  if (!isRecord(given)) fail("A request is one line with a JSON object.");
  const { version, command, ...rest } = given;
  if (version !== PROTOCOL_VERSION) fail(mismatch(version, "The command"), "VERSION_MISMATCH");
  expect(
    typeof command === "string" && Object.hasOwn(KEYS, command),
    "The command",
    Object.keys(KEYS).join(", "),
    command,
  );
  const keys: string[] = KEYS[command as keyof typeof KEYS];
  const { list, ms, names } = checkOptions(`The request "${command}"`, rest, keys);
  if (keys.includes("list")) expect(typeof list === "string", "The list", "text", list);
  if (keys.includes("ms")) checkInteger("The time of an override, in ms,", ms, 1, LONGEST_TIMER);
  if (keys.includes("names")) {
    const isNames =
      Array.isArray(names) && names.length <= MAX_NAMES && names.every((name) => typeof name === "string");
    expect(isNames, "The names", `a list of up to ${MAX_NAMES} log names`, names);
  }
  return { command, ...rest } as AttachRequest;
}

/** The first line from a socket, which is then paused, with the rest still to be read. */
export function readLine(socket: Socket, what: "request" | "answer", maxBytes = Infinity): Promise<string> {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const take = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      const end = received.indexOf(0x0a);
      const isTooLong = (end < 0 ? received.length : end) > maxBytes;
      if (end >= 0 || isTooLong) socket.off("data", take);
      if (isTooLong) reject(new Error(`A ${what} has at most ${maxBytes / 1024} KiB.`));
      if (isTooLong || end < 0) return;
      socket.pause().unshift(received.subarray(end + 1));
      resolve(received.toString("utf8", 0, end));
    };
    const ended = (): void => reject(new Error(`The ${what} ended before its newline.`));
    socket.on("data", take).on("end", ended).on("error", reject);
  });
}
