// Follows a path across rotation, by patchlog or by an outside tool.
import { closeSync, createReadStream, fstatSync, openSync, readSync } from "node:fs";
import { constants, gunzipSync } from "node:zlib";
import { inodeAt } from "../../appenders/file/open-file.js";
import { attempt } from "../../values/thrown.js";
import { complain } from "../print.js";
import { type LiveFile, openArchive, openLive } from "./archives.js";
import { type Line, LineSplitter, linesOf } from "./lines.js";

/** Writers go on appending to a renamed file until their next look at the path. */
const LINGER_MS = 3000;

/** An open file, read as far as it has been written. */
class Tail {
  readonly inode: bigint;
  /** When it stopped being the file at the path. */
  retiredAt = Infinity;
  readonly #fd: number;
  #position = 0;
  #splitter = new LineSplitter();
  /** Its first bytes, which tell a file that was truncated and has grown again from one that has only grown. */
  #start = Buffer.alloc(0);

  constructor(fd: number) {
    this.#fd = fd;
    this.inode = fstatSync(this.#fd, { bigint: true }).ino;
  }

  *read(): Generator<Line[]> {
    const { size } = fstatSync(this.#fd);
    const start = this.#chunk(0, 256);
    if (size < this.#position || !start.subarray(0, this.#start.length).equals(this.#start)) {
      yield this.#splitter.end();
      this.#splitter = new LineSplitter();
      this.#position = 0;
    }
    this.#start = start;
    while (this.#position < size) {
      const chunk = this.#chunk(this.#position, 65_536);
      if (chunk.length === 0) return;
      this.#position += chunk.length;
      yield this.#splitter.push(chunk);
    }
  }

  /** Whether an archive, compressed or not, is this file. */
  isCopiedTo(archive: string): boolean {
    if (attempt(() => inodeAt(archive)) === this.inode) return true;
    const zipped = attempt(() => new Tail(openSync(`${archive}.gz`, "r")));
    const head =
      zipped && attempt(() => gunzipSync(zipped.#chunk(0, 2048), { finishFlush: constants.Z_SYNC_FLUSH }));
    zipped?.close();
    return head?.subarray(0, this.#start.length).equals(this.#start) ?? false;
  }

  /** Closes the file, and gives its last line if that has no newline. */
  close(): Line[] {
    closeSync(this.#fd);
    return this.#splitter.end();
  }

  #chunk(position: number, length: number): Buffer<ArrayBuffer> {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#fd, bytes, 0, length, position));
  }
}

export class Follower {
  readonly #path: string;
  #tails: Tail[];
  /** The newest archive that there was when the live file was opened. */
  #newestArchive: string;

  constructor(path: string, { fd, archives }: LiveFile) {
    this.#path = path;
    this.#tails = [new Tail(fd)];
    this.#newestArchive = archives.at(-1) ?? "";
  }

  /** The lines that have been added since the last call. */
  async *read(): AsyncGenerator<Line[]> {
    const live = this.#tails.at(-1) as Tail;
    const next =
      attempt(() => inodeAt(this.#path)) === live.inode ? undefined : attempt(() => openLive(this.#path));
    for (const tail of this.#tails) yield* tail.read();
    while (performance.now() - (this.#tails[0] as Tail).retiredAt > LINGER_MS)
      yield (this.#tails.shift() as Tail).close();
    if (!next) return;

    const { fd, archives } = next;
    const tail = new Tail(fd);
    live.retiredAt = performance.now();
    // The first new archive is the file just read, unless retention took that. Others came and went between two looks.
    const missed = archives.filter((path) => path > this.#newestArchive);
    if (missed[0] && live.isCopiedTo(missed[0])) missed.shift();
    else if (missed[0]) this.#warnOfGap();
    for (const path of missed) yield* this.#catchUp(path);
    this.#newestArchive = archives.at(-1) ?? this.#newestArchive;
    this.#tails.push(tail);
    yield* tail.read();
  }

  async *#catchUp(path: string): AsyncGenerator<Line[]> {
    const tail = attempt(() => new Tail(openSync(path, "r")));
    if (tail) {
      tail.retiredAt = performance.now();
      this.#tails.push(tail);
      yield* tail.read();
    } else {
      const fd = attempt(() => openArchive(path));
      if (fd === undefined) this.#warnOfGap();
      else yield* linesOf(createReadStream("", { fd }));
    }
  }

  #warnOfGap(): void {
    complain("warning", `${this.#path}: archives were deleted so quickly that some may be missing here.`);
  }
}
