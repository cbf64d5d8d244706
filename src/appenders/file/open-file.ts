import {
  closeSync,
  existsSync,
  fchmodSync,
  fstatSync,
  mkdirSync,
  openSync,
  readSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname } from "node:path";
import { attempt, codeOf } from "../../values/thrown.js";
import { Descriptor } from "../descriptor.js";
import { descriptorNamed, PIPE_BUF, statsOf } from "../standard-streams.js";

/** The inode number at a path, or nothing if there is no such file. */
export function inodeAt(path: string): bigint | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
}

/** Creates the file, and gives nothing if it exists. */
function create(path: string, mode: number): number | undefined {
  try {
    return openSync(path, "ax", mode);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return undefined;
    throw error;
  }
}

/** A new file gets `mode` whatever the umask, as other users may need it to. */
function openToAppend(path: string, mode: number | undefined): number {
  if (!existsSync(dirname(path))) mkdirSync(dirname(path), { recursive: true });
  const fd = mode === undefined ? undefined : create(path, mode);
  if (fd !== undefined) attempt(() => fchmodSync(fd, mode as number));
  return fd ?? openSync(path, "a", mode);
}

/** A socket cannot be opened through `/dev/stdout`, so the descriptor itself is used. */
function socketNamed(path: string): number | undefined {
  const fd = descriptorNamed(path);
  return fd !== undefined && statsOf(fd)?.isSocket() ? fd : undefined;
}

/** A file that is open for appending. It stays the same file whatever happens to its path. */
export class OpenFile extends Descriptor {
  readonly inode: bigint;
  readonly mode: number;
  /** False for a device or a pipe. */
  readonly regular: boolean;
  /** How many bytes go out in one piece. */
  readonly room: number;
  readonly #borrowed: boolean;

  /** Creates the file and its folder if need be. */
  constructor(path: string, mode?: number) {
    const socket = socketNamed(path);
    super(socket ?? openToAppend(path, mode));
    this.#borrowed = socket !== undefined;
    const stats = fstatSync(this.fd, { bigint: true });
    this.inode = stats.ino;
    this.mode = Number(stats.mode) & 0o777;
    this.regular = stats.isFile();
    this.room = stats.isFIFO() || stats.isSocket() ? PIPE_BUF : Infinity;
  }

  /** Whether the last line is unfinished, as a writer that was killed or ran out of space leaves it. */
  endsMidLine(path: string): boolean {
    const size = this.regular ? fstatSync(this.fd).size : 0;
    const reader = size > 0 ? attempt(() => openSync(path, "r")) : undefined;
    if (reader === undefined) return false;
    const last = Uint8Array.of(0x0a);
    attempt(() => readSync(reader, last, 0, 1, size - 1));
    closeSync(reader);
    if (last[0] === 0x0a) return false;
    // Or another process is in the middle of a write. An empty write waits for that one to finish.
    attempt(() => writeSync(this.fd, last, 0, 0));
    return fstatSync(this.fd).size === size;
  }

  close(): void {
    if (!this.#borrowed) attempt(() => closeSync(this.fd));
  }
}
