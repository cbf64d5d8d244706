// Appends to a log what its dead writers left in their buffers, each entry once, even if this is killed too.

import { closeSync, fstatSync, lstatSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { attempt, codeOf } from "../../values/thrown.js";
import { writeAt } from "./blocks.js";
import { AT, BUFFER_HEADER, BUFFER_MAGIC, BUFFER_VERSION, noteWrite } from "./buffer-file.js";
import { type FoundHold, findHolds, Hold } from "./holds.js";
import { countWritten } from "./interrupted.js";
import { LiveFile } from "./live-file.js";
import { Markers, touchedAt } from "./markers.js";
import { inodeAt } from "./open-file.js";
import { Refusal, reasonOf } from "./retry.js";
import { Rotation } from "./rotation.js";

export interface Recovery {
  /** How many lines were appended. */
  lines: number;
  /** How many buffers belong to writers that are running, and to ones that cannot be seen from here. */
  running: number;
  unsure: number;
  /** How many were left because the system refused something, which it may not do later. */
  failed: number;
  readonly problems: string[];
}

/** The output that recovers. The command has none. */
interface Output {
  readonly mode: number | undefined;
}

interface Job {
  readonly log: string;
  readonly output: Output | undefined;
  readonly recovery: Recovery;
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

/** Without an output to ask, a log that is gone comes back as the buffer says it was, or else private. */
function modeFor({ log, output }: Job, header: DataView): number | undefined {
  if (output) return output.mode;
  return inodeAt(log) === undefined ? (header.getUint32(AT.mode, true) & 0o777) | 0o600 : undefined;
}

function append(job: Job, hold: Hold, header: DataView, rest: Buffer, goesOnLine: boolean): void {
  const { log } = job;
  const report = (error: unknown): never => {
    throw error;
  };
  const file = new LiveFile(log, {
    mode: modeFor(job, header),
    fsync: true,
    policy: new Rotation(log, CLAIM_ONLY, report),
    report,
  });
  const saveHeader = (): void =>
    writeAt(hold.fd, new Uint8Array(header.buffer, header.byteOffset, BUFFER_HEADER), 0);
  let written = 0;
  try {
    if (!goesOnLine) {
      if (file.midLine) file.write(Uint8Array.of(0x0a), 0, 1);
      noteWrite(header, header.getUint32(AT.end, true), file.position());
    } else {
      // The same write goes on, so that a later search finds both parts as one.
      header.setUint32(AT.writingTo, header.getUint32(AT.end, true), true);
    }
    saveHeader();
    while (written < rest.length) written += file.write(rest, written, rest.length - written);
    file.commit();
  } catch (error) {
    // With nothing to find, the next try must not search the log, where later lines may look the same.
    if (written === 0 && !goesOnLine) {
      header.setUint32(AT.writingTo, 0, true);
      attempt(saveHeader);
    }
    throw error;
  } finally {
    file.close();
  }
}

function replay(job: Job, hold: Hold, content: Buffer, name: string): void {
  const { log, recovery } = job;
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
  append(job, hold, header, rest, goesOnLine);
  for (let at = rest.indexOf(0x0a); at >= 0; at = rest.indexOf(0x0a, at + 1)) recovery.lines++;
}

function readHeader(path: string): Buffer {
  const fd = openSync(path, "r");
  try {
    const header = Buffer.alloc(BUFFER_HEADER);
    return header.subarray(0, readSync(fd, header));
  } finally {
    closeSync(fd);
  }
}

function recoverOne(job: Job, path: string): void {
  const { log } = job;
  const stats = lstatSync(path, { bigint: true });
  // In a shared folder, anyone could leave a file of that name.
  const owners = [process.geteuid?.() ?? stats.uid, attempt(() => statSync(log, { bigint: true }).uid)];
  if (!stats.isFile() || !owners.map(Number).includes(Number(stats.uid)))
    throw new Refusal("it is no file of this user's, nor of the log's owner");
  const problem = refusal(readHeader(path));
  if (problem) throw new Refusal(`it ${problem}`);
  const hold = Hold.takeOver(log, "buffer", path);
  try {
    // Read anew: another process may have worked on it in between, and have given it back.
    if (fstatSync(hold.fd).size > 0) replay(job, hold, readFileSync(hold.path), path);
    hold.release();
    // Listing the markers removes those that the dead have left.
    attempt(() => new Markers(log).list());
  } catch (error) {
    hold.giveBack(path, Number(stats.mtimeMs));
    throw error;
  }
}

/** Throws only if the folder cannot be listed. */
export function recover(log: string, output?: Output): Recovery {
  const recovery: Recovery = { lines: 0, running: 0, unsure: 0, failed: 0, problems: [] };
  const holds = findHolds(log, "buffer").map((hold) => ({ ...hold, time: touchedAt(hold.path) }));
  for (const { path, state } of holds.sort((a, b) => a.time - b.time)) {
    try {
      if (state === "dead") recoverOne({ log, output, recovery }, path);
      else recovery[state]++;
    } catch (error) {
      // Another process has got there first.
      if (codeOf(error) === "ENOENT") continue;
      if (!(error instanceof Refusal)) recovery.failed++;
      recovery.problems.push(`${path} was left alone: ${reasonOf(error)}.`);
    }
  }
  return recovery;
}

/** Whether a buffer has entries that the log may lack. One that cannot be read may have. */
function hasEntries(path: string): boolean {
  if (!attempt(() => lstatSync(path, { bigint: true }).isFile())) return false;
  const header = attempt(() => readHeader(path));
  if (!header) return true;
  return header.length === BUFFER_HEADER && header.readUInt32LE(AT.start) < header.readUInt32LE(AT.end);
}

/** The buffers beside a log that have entries, and no writer that is known to run. Changes nothing. */
export const findWaiting = (log: string): FoundHold[] =>
  findHolds(log, "buffer").filter(({ path, state }) => state !== "running" && hasEntries(path));
