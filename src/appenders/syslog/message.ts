// An entry as an RFC 5424 message. Logged text is escaped, so it can end neither a value nor the message.

import type { Entry } from "../../contract/entry.js";
import { jsonOf } from "../../formats/json/value.js";
import { syslogSeverity } from "../../log/levels.js";
import { escapeControls } from "../../values/escape.js";
import { TRUNCATED } from "../../values/limits.js";
import { snapshot } from "../../values/snapshot.js";

export interface MessageSettings {
  readonly facility: number;
  readonly hostname: string;
  readonly appName: string;
  readonly enterpriseId: number;
  readonly maxBytes: number;
}

/** Header fields are printable ASCII without spaces, of a limited length. */
const headerField = (text: string, length: number): string =>
  text.slice(0, length).replace(/[^!-~]/g, "_") || "-";

const paramName = (key: string): string => key.slice(0, 32).replace(/[^!-~]|["=\]]/g, "_") || "_";

const escapeValue = (text: string): string => escapeControls(text).replace(/["\\\]]/g, "\\$&");

/** Escaped text of at most `room` bytes. It is cut before it is escaped, so never inside an escape. */
function fit(text: string, room: number, escaped: (text: string) => string): string {
  let length = Math.min(text.length, room);
  for (;;) {
    const whole = length === text.length;
    const result = escaped(whole ? text : text.slice(0, length).replace(/\p{Cs}$/u, "") + TRUNCATED);
    const size = Buffer.byteLength(result);
    if (size <= room || length === 0) return result;
    length = Math.min(length - 1, Math.floor((length * room) / size));
  }
}

/** A value of a snapshot, as in JSON but with no quotes around a string. */
function valueText(value: unknown): string {
  if (typeof value === "string") return value;
  const json = jsonOf(value);
  return json.startsWith('"') ? JSON.parse(json) : json;
}

/** The least room in which a parameter, cut, is still worth having. */
const MIN_PARAM_BYTES = 64;
const CUT_NOTE = ' truncated="true"';

/** One element of structured data in at most `room` bytes. A long value leaves some room for those after it. */
function element(id: string, pairs: [string, unknown][], room: number): string {
  const present = pairs.filter(([, value]) => value !== undefined);
  let text = `[${id}`;
  let left = room - text.length - CUT_NOTE.length - 1;
  for (const [index, [key, value]] of present.entries()) {
    if (left < MIN_PARAM_BYTES) return `${text}${CUT_NOTE}]`;
    const head = ` ${paramName(key)}="`;
    const share = Math.max(left - (present.length - index - 1) * MIN_PARAM_BYTES, left / 2, MIN_PARAM_BYTES);
    const param = `${head}${fit(valueText(value), Math.floor(share) - head.length - 1, escapeValue)}"`;
    text += param;
    left -= Buffer.byteLength(param);
  }
  return present.length > 0 ? `${text}]` : "";
}

export function formatMessage(original: Entry, settings: MessageSettings): string {
  const { facility, hostname, appName, enterpriseId, maxBytes } = settings;
  const { time, level, severity, log, msg, fields, thread, site } = snapshot(original);
  const priority = facility * 8 + syslogSeverity(severity);
  const origin = `${headerField(hostname, 255)} ${headerField(appName, 48)} ${process.pid}`;
  const header = `<${priority}>1 ${new Date(time).toISOString()} ${origin} ${headerField(log, 32)} `;

  let room = maxBytes - header.length;
  const about = element(
    `patchlog@${enterpriseId}`,
    Object.entries({ log, level, thread: thread || undefined, ...site }),
    room / 2,
  );
  room -= Buffer.byteLength(about) + Buffer.byteLength(" \ufeff");
  // The message and the fields get half each, and what the other leaves.
  const messageBytes = Math.min(Buffer.byteLength(escapeControls(msg.slice(0, room))), room / 2);
  const data = element(`fields@${enterpriseId}`, Object.entries(fields), room - messageBytes);
  const text = fit(msg, room - Buffer.byteLength(data), escapeControls);
  // The mark is what says that a message is UTF-8. ASCII needs none, and many servers would store it.
  return header + about + data + (text && ` ${/[^ -~]/.test(text) ? "\ufeff" : ""}${text}`);
}
