// Appends to a log what its dead writers left in their buffers, each entry once, even if this is killed too.

import { fstatSync, lstatSync, readFileSync, statSync } from "node:fs";
import { attempt, codeOf, messageOf } from "../../values/thrown.js";
import { AT, BUFFER_HEADER, BUFFER_MAGIC, BUFFER_VERSION, noteWrite, writeAt } from "./buffer-file.js";
import { findHolds, Hold } from "./holds.js";
import { countWritten } from "./interrupted.js";
import { LiveFile } from "./live-file.js";
import { Markers } from "./markers.js";
import { inodeAt } from "./open-file.js";
import { Rotation } from "./rotation.js";

export interface Recovery {
  /** How many lines were appended. */
  lines: number;
  /** How many buffers belong to writers that are running, and to ones that cannot be seen from here. */
  running: number;
  leased: number;
  readonly problems: string[];
}

/** Rotates nothing, but keeps other writers from compressing the file while it is open. */
const CLAIM_ONLY = { size: Infinity, every: undefined, gzip: false, keep: undefined };

/** Why a file cannot be read as a buffer. A writer that was killed while making it leaves a part of the header. */
function refusal(content: Buffer): string | undefined {
  if (!BUFFER_MAGIC.startsWith(content.toString("latin1", 0, BUFFER_MAGIC.length)))
    return "is no buffer of patchlog's, or is damaged";
  if (content.length < BUFFER_HEADER) return content.length > 0 ? "is cut short" : undefined;
  const version = content.readUInt32LE(AT.version);
  return version === BUFFER_VERSION ? undefined : `has format version ${version}, and needs a newer patchlog`;
}

function append(log: string, hold: Hold, header: DataView, rest: Buffer, goesOnLine: boolean): void {
  const report = (error: unknown): never => {
    throw error;
  };
  // A log that is gone comes back no more readable than the buffer.
  const mode = inodeAt(log) === undefined ? 0o600 : undefined;
  const file = new LiveFile(log, {
    mode,
    fsync: true,
    policy: new Rotation(log, CLAIM_ONLY, report),
    report,
  });
  const write = (bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length; ) at += file.write(bytes, at, bytes.length - at);
  };
  try {
    if (!goesOnLine) {
      if (file.midLine) write(Uint8Array.of(0x0a));
      noteWrite(header, header.getUint32(AT.end, true), file.position());
    } else {
      // The same write goes on, so that a later search finds both parts as one.
      header.setUint32(AT.writingTo, header.getUint32(AT.end, true), true);
    }
    writeAt(hold.fd, new Uint8Array(header.buffer, header.byteOffset, BUFFER_HEADER), 0);
    write(rest);
    file.commit();
  } finally {
    file.close();
  }
}

function replay(log: string, hold: Hold, content: Buffer, name: string, recovery: Recovery): void {
  const header = new DataView(content.buffer, content.byteOffset, BUFFER_HEADER);
  const [start, end, writingTo] = [AT.start, AT.end, AT.writingTo].map((at) =>
    header.getUint32(at, true),
  ) as [number, number, number];
  if (start >= end) return;
  const stored = content.subarray(BUFFER_HEADER + start, BUFFER_HEADER + end);
  const entries = stored.subarray(0, stored.lastIndexOf(0x0a) + 1);
  if (entries.length < end - start)
    recovery.problems.push(`${name} is cut short or damaged. Its whole lines were recovered.`);
  const [size, time] = [header.getFloat64(AT.size, true), header.getFloat64(AT.time, true)];
  const batch = entries.subarray(0, Math.max(writingTo - start, 0));
  const wasWriting = batch.length > 0 && Number.isSafeInteger(size) && size >= 0;
  const written = wasWriting
    ? countWritten(log, { batch, inode: header.getBigUint64(AT.inode, true), size, time })
    : 0;
  const rest = entries.subarray(written);
  if (rest.length === 0) return;
  const goesOnLine = written > 0 && entries[written - 1] !== 0x0a;
  if (!goesOnLine) header.setUint32(AT.start, start + written, true);
  append(log, hold, header, rest, goesOnLine);
  for (let at = rest.indexOf(0x0a); at >= 0; at = rest.indexOf(0x0a, at + 1)) recovery.lines++;
}

function recoverOne(log: string, path: string, recovery: Recovery): void {
  const stats = lstatSync(path);
  // In a shared folder, anyone could leave a file of that name.
  const owners = [process.geteuid?.() ?? stats.uid, attempt(() => statSync(log).uid)];
  if (!stats.isFile() || !owners.includes(stats.uid))
    throw new Error("it is no file of this user's, nor of the log's owner");
  const problem = refusal(readFileSync(path));
  if (problem) throw new Error(`it ${problem}`);
  const hold = new Hold(log, "buffer", path);
  try {
    // Read anew: another process may have worked on it in between, and have given it back.
    if (fstatSync(hold.fd).size > 0) replay(log, hold, readFileSync(hold.path), path, recovery);
    hold.release();
    // Listing the markers removes those that the dead have left.
    attempt(() => new Markers(log).list());
  } catch (error) {
    hold.release(path);
    throw error;
  }
}

/** Throws only if the folder cannot be listed. */
export function recover(log: string): Recovery {
  const recovery: Recovery = { lines: 0, running: 0, leased: 0, problems: [] };
  const holds = findHolds(log, "buffer").map((hold) => ({
    ...hold,
    time: attempt(() => lstatSync(hold.path).mtimeMs) ?? 0,
  }));
  for (const { path, state } of holds.sort((a, b) => a.time - b.time)) {
    try {
      if (state === "dead") recoverOne(log, path, recovery);
      else recovery[state]++;
    } catch (error) {
      // Another process has got there first.
      if (codeOf(error) !== "ENOENT") recovery.problems.push(`${path} was left alone: ${messageOf(error)}.`);
    }
  }
  return recovery;
}
