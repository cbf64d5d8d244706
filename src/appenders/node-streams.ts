// Shares a pipe with `process.stdout` and `process.stderr`. Node makes the pipe non-blocking, and holds back what the
// reader has not taken, perhaps in the middle of a line.

import { isMainThread } from "node:worker_threads";
import { attempt } from "../values/thrown.js";
import { Descriptor } from "./descriptor.js";
import { FD, isPipe, type StandardStream, statsOf } from "./standard-streams.js";

type NodeStream = NodeJS.WriteStream & { readonly fd?: number };

const toBytes = (chunk: string | Uint8Array, encoding: BufferEncoding): Uint8Array =>
  typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk;

class SharedPipe {
  /** How many open outputs need Node to hold nothing back. */
  users = 0;
  /** Node's stream, once the program has asked for it. */
  stream: NodeStream | undefined;

  /**
   * Node makes the stream at its first use. patchlog must not be the first, or `node app | less` would drop entries
   * after 10 s. So it looks for a stream that exists, and else waits for one.
   */
  constructor(private readonly name: StandardStream) {
    const handles = (process as { _getActiveHandles?(): NodeStream[] })._getActiveHandles?.();
    const found = handles?.find(({ fd }) => fd === FD[name]);
    const property = Object.getOwnPropertyDescriptor(process, name);
    if (found) this.#adopt(found);
    else if (property?.get && property.configurable)
      Object.defineProperty(process, name, {
        ...property,
        get: () => this.#adopt(property.get?.call(process)),
      });
  }

  /**
   * While there are users, the stream's writes wait for the reader as entries do. Making the pipe blocking would do
   * that too, but for ever, and any other process on the pipe could undo it.
   */
  #adopt(stream: NodeStream): NodeStream {
    if (stream === this.stream) return stream;
    this.stream = stream;
    // Only Node's own streams over a pipe hold anything back.
    if (!(stream instanceof process.getBuiltinModule("node:net").Socket)) return stream;
    const { _write: write, _writev: writeAll } = stream;
    const descriptor = new Descriptor(FD[this.name]);
    const writeNow = (bytes: Uint8Array, done: () => void): void => {
      let at = 0;
      attempt(() => {
        while (at < bytes.length) at += descriptor.write(bytes, at, bytes.length - at);
      });
      // Node meets the same stalled or closed pipe, and does what it always does.
      if (at < bytes.length) write.call(stream, bytes.subarray(at), "buffer" as BufferEncoding, done);
      else done();
    };
    stream._write = (chunk, encoding, done) =>
      this.users > 0 ? writeNow(toBytes(chunk, encoding), done) : write.call(stream, chunk, encoding, done);
    stream._writev = (chunks, done) =>
      this.users > 0
        ? writeNow(Buffer.concat(chunks.map(({ chunk, encoding }) => toBytes(chunk, encoding))), done)
        : writeAll?.call(stream, chunks, done);
    return stream;
  }
}

const pipes: Partial<Record<StandardStream, SharedPipe>> = {};

/** Those of the two streams that write where this descriptor does: both, after `2>&1`. */
function sharing(fd: number | undefined): SharedPipe[] {
  if ((fd !== FD.stdout && fd !== FD.stderr) || !isMainThread || !isPipe(fd)) return [];
  const inode = statsOf(fd)?.ino;
  return (["stdout", "stderr"] as const)
    .filter((name) => FD[name] === fd || (inode && statsOf(FD[name])?.ino === inode))
    .map((name) => {
      pipes[name] ??= new SharedPipe(name);
      return pipes[name];
    });
}

/** Makes a test of whether Node holds output for this descriptor, and so may be in the middle of a line there. */
export function watchBacklog(fd: number | undefined): (() => boolean) | undefined {
  if (fd !== FD.stdout && fd !== FD.stderr) return undefined;
  let shared: SharedPipe[] | undefined;
  return () => {
    shared ??= sharing(fd);
    for (const { stream } of shared) if (stream?.writableLength) return true;
    return false;
  };
}

/** Keeps Node from holding output for this descriptor back, so that no entry has to wait behind it. Returns the undo function. */
export function preventBacklog(fd: number | undefined): () => void {
  const shared = sharing(fd);
  for (const pipe of shared) pipe.users++;
  return () => {
    for (const pipe of shared.splice(0)) pipe.users--;
  };
}
