import { Descriptor } from "../appenders/descriptor.js";
import { escapeControls } from "../values/escape.js";
import { codeOf } from "../values/thrown.js";

/** A pager may wait as long as its reader likes. */
const [stdout, stderr] = [new Descriptor(1, Infinity), new Descriptor(2, Infinity)];

function writeAll(descriptor: Descriptor, bytes: Uint8Array): void {
  try {
    for (let at = 0; at < bytes.length; ) at += descriptor.write(bytes, at, bytes.length - at);
  } catch (error) {
    // The reader has what it wanted, as under `| head`.
    if (codeOf(error) === "EPIPE" || codeOf(error) === "ECONNRESET") process.exit();
    throw error;
  }
}

export const print = (content: string | Uint8Array): void =>
  writeAll(stdout, typeof content === "string" ? Buffer.from(content) : content);

let hasStatus = false;

/** Replaces the status line on standard error, which must be a terminal. Empty text takes it away. */
export function printStatus(text: string): void {
  if (hasStatus || text) writeAll(stderr, Buffer.from(`\r\x1b[K${text}`));
  hasStatus = text !== "";
}

/** Prints each line of a message to standard error, after a label. */
export function complain(label: string, message: string): void {
  printStatus("");
  const lines = message.split("\n").map((line) => `${label}: ${escapeControls(line)}\n`);
  writeAll(stderr, Buffer.from(lines.join("")));
}
