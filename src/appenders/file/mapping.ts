// Maps a file into memory. What is stored there belongs to the operating system, and so outlives the process.
// Node cannot do that by itself, so it takes the optional package koffi, which is loaded only when asked for.
import { attempt } from "../../values/thrown.js";

const [READ_AND_WRITE, MAP_SHARED] = [3, 1];
const LOCK = { shared: 1, exclusive: 2 };
const [LOCK_AT_ONCE, UNLOCK] = [4, 8];

interface Koffi {
  load(library: null): { func(signature: string): (...args: unknown[]) => unknown };
  address(pointer: unknown): bigint;
  view(pointer: unknown, size: number): ArrayBuffer;
  errno(): number;
}

function loadLibc() {
  // By `createRequire`, so that bundlers leave it alone. A bundle may have no URL of its own.
  const { createRequire } = process.getBuiltinModule("node:module");
  const from = (path: string | undefined): Koffi | undefined =>
    attempt(() => createRequire(path as string)("koffi"));
  const koffi = from(import.meta.url) ?? from(process.argv[1]);
  if (!koffi?.view) return undefined;
  const libc = koffi.load(null);
  const munmap = libc.func("int munmap(void *, size_t)");
  return {
    koffi,
    mmap: libc.func("void *mmap(void *, size_t, int, int, int, long)"),
    flock: libc.func("int flock(int, int)"),
    // A view must never be touched once it is unmapped, so it is unmapped only when nothing can reach it.
    views: new FinalizationRegistry<[unknown, number]>(([pointer, size]) => munmap(pointer, size)),
  };
}

let loaded: { libc: ReturnType<typeof loadLibc> } | undefined;

function libc(): ReturnType<typeof loadLibc> {
  loaded ??= { libc: process.platform === "win32" ? undefined : attempt(loadLibc) };
  return loaded.libc;
}

const { Bun } = globalThis as { Bun?: { mmap(path: string): Uint8Array } };

/** Why this process can map no file at all, if so. */
export function whyNoMapping(): string | undefined {
  if (process.platform === "win32") return "patchlog maps no files on Windows";
  return Bun || libc() ? undefined : "mapping needs `npm install koffi`";
}

/** `mmap` fails with -1 in the width of a pointer. A mapping starts on a page, so the low 32 bits tell on any system. */
const isFailure = (address: bigint): boolean => BigInt.asIntN(32, address) === -1n;

/** The first `size` bytes of a file, or nothing if there is no way to map it. Its blocks must have been written. */
export function mapFile(path: string, fd: number, size: number): Uint8Array | undefined {
  if (whyNoMapping()) return undefined;
  if (Bun) return attempt(() => Bun.mmap(path).subarray(0, size));
  const native = libc();
  const pointer = native?.mmap(null, size, READ_AND_WRITE, MAP_SHARED, fd, 0);
  if (!native || !pointer || isFailure(native.koffi.address(pointer))) return undefined;
  const view = attempt(() => native.koffi.view(pointer, size));
  if (view) native.views.register(view, [pointer, size]);
  return view && new Uint8Array(view);
}

export const hasLocks = (): boolean => libc() !== undefined;

/** Takes a lock that ends with this process, however that ends. False if another has it, and nothing if there are no locks. */
export function lockFile(fd: number, kind: keyof typeof LOCK): boolean | undefined {
  const native = libc();
  if (!native) return undefined;
  if (native.flock(fd, LOCK[kind] | LOCK_AT_ONCE) === 0) return true;
  return native.koffi.errno() === process.getBuiltinModule("node:os").constants.errno.EWOULDBLOCK
    ? false
    : undefined;
}

/** Closing the file is not enough while it is mapped. */
export const unlockFile = (fd: number): unknown => loaded?.libc?.flock(fd, UNLOCK);
