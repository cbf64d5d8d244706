// Archives are named `app.log.2026-01-02.000001`, with `T13` after the date if hourly and `.gz` if
// compressed. The number counts within a date, so names sort in time order whatever the clock does.
import { lstatSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Markers } from "./markers.js";
import type { Retention } from "./rotate-options.js";

const SUFFIX = /\.(\d{4}-\d\d-\d\d(?:T\d\d)?)\.(\d{6})(\.gz)?$/;
const DAY_MS = 86_400_000;

export interface Archive {
  readonly path: string;
  readonly stamp: string;
  readonly number: number;
  readonly compressed: boolean;
}

/** The path of the live file, if `path` is named like an archive. */
export function liveFileOf(path: string): string | undefined {
  const at = path.search(SUFFIX);
  return at > 0 ? path.slice(0, at) : undefined;
}

/** The archives of the live file at `path`, oldest first. Nothing else in the folder matches. */
export function listArchives(path: string): Archive[] {
  const [folder, base] = [dirname(path), basename(path)];
  return readdirSync(folder)
    .filter((name) => name.startsWith(base))
    .sort()
    .flatMap((name) => {
      const [suffix, stamp, number, gz] = SUFFIX.exec(name) ?? [];
      return stamp && name === base + suffix
        ? { path: join(folder, name), stamp, number: Number(number), compressed: gz !== undefined }
        : [];
    });
}

/** A new archive's path, after all that exist. `time` is when its entries were written. */
export function nextArchivePath(path: string, time: number, hourly: boolean): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  const stamp = local.toISOString().slice(0, hourly ? 13 : 10);
  const last = listArchives(path).at(-1);
  const [prefix, number] = last && last.stamp >= stamp ? [last.stamp, last.number + 1] : [stamp, 1];
  if (number > 999_999) throw new Error(`the numbers for ${prefix} are used up`);
  return `${path}.${prefix}.${String(number).padStart(6, "0")}`;
}

export interface SurveyedArchive extends Archive {
  readonly size: number;
  readonly modified: number;
  readonly mode: number;
  /** Whether a writer may still append to it. */
  readonly open: boolean;
}

/** The archives with their sizes, and which of them are still open. */
export function surveyArchives(
  path: string,
  markers: Markers,
  wanted: (archive: Archive) => boolean,
): SurveyedArchive[] {
  // In this order: a writer marks a file before it is renamed, so every archive listed has its marks by now.
  const archives = listArchives(path).filter(wanted);
  const marks = markers.list();
  return archives.flatMap((archive) => {
    const stats = lstatSync(archive.path, { bigint: true, throwIfNoEntry: false });
    if (!stats?.isFile()) return [];
    const [size, modified, mode] = [Number(stats.size), Number(stats.mtimeMs), Number(stats.mode) & 0o777];
    return { ...archive, size, modified, mode, open: !archive.compressed && marks.has(`open${stats.ino}`) };
  });
}

/** Deletes the oldest archives until all limits hold. One written after `pendingFrom` counts once compressed. */
export function applyRetention(path: string, markers: Markers, keep: Retention, pendingFrom: number): void {
  const now = Date.now();
  const kept = new Set<string>();
  let total = 0;
  for (const archive of surveyArchives(path, markers, () => true).reverse()) {
    // While it is being compressed, one archive is two files.
    kept.add(`${archive.stamp}.${archive.number}`);
    if (archive.compressed || archive.modified < pendingFrom) total += archive.size;
    const expired =
      kept.size > keep.files || total > keep.size || now - archive.modified > keep.days * DAY_MS;
    if (expired && !archive.open) rmSync(archive.path, { force: true });
  }
}
