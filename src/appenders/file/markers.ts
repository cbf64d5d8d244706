// The hidden, empty files through which writers coordinate. Each is named after its maker, so nobody ever
// takes over another's file: those of a dead maker are ignored and removed.

import { closeSync, lstatSync, openSync, readdirSync, unlinkSync, utimesSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt } from "../../values/thrown.js";
import { currentMaker, lookUp, type Maker } from "./maker.js";

/** A maker that cannot be seen from here counts as running for this long after it touched its marker. */
const LEASE_MS = 60_000;
export const RENEW_MS = 10_000;

/** An inode that is open for writing; the lock on renaming; the lock on compressing; a half-made archive. */
export type Purpose = `open${bigint}` | "rename" | "compress" | "partial";

const MARKER = /^(open\d+|rename|compress|partial|buffer|ring)-([0-9a-z]+)-([1-9]\d*)-(\d+)-([0-9a-z]+)$/;

const INFIX = ".patchlog-";
const prefixOf = (log: string): string => `.${basename(log)}${INFIX}`;

/** The logs in a folder that may have markers. */
export const markedLogsIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => name.startsWith(".") && name.includes(INFIX))
    .map((name) => join(folder, name.slice(1, name.lastIndexOf(INFIX))));

/** A new name beside `log` for a file of this thread's. */
export function markerPath(log: string, purpose: string, tag = ""): string {
  const { space, id, started } = currentMaker();
  const unique = `${tag}0${Math.floor(Math.random() * 2 ** 40).toString(36)}`;
  return join(dirname(log), `${prefixOf(log)}${purpose}-${space}-${id}-${started}-${unique}`);
}

export function listMarkers(log: string): { path: string; purpose: string; maker: Maker; unique: string }[] {
  const [folder, prefix] = [dirname(log), prefixOf(log)];
  return readdirSync(folder).flatMap((name) => {
    const [, purpose, space = "", id, started, unique = ""] =
      (name.startsWith(prefix) && MARKER.exec(name.slice(prefix.length))) || [];
    return purpose
      ? {
          path: join(folder, name),
          purpose,
          maker: { space, id: Number(id), started: Number(started) },
          unique,
        }
      : [];
  });
}

/** When a file was last touched, or 0 if it is gone. */
export const touchedAt = (path: string): number =>
  Number(attempt(() => lstatSync(path, { bigint: true }).mtimeMs) ?? 0);

export const isLeased = (path: string): boolean => Date.now() - touchedAt(path) < LEASE_MS;

function isInUse(path: string, maker: Maker): boolean {
  const seen = lookUp(maker);
  return seen === "unseen" ? isLeased(path) : seen !== "dead";
}

/** Renews a lease. False if the file is gone. */
export const touch = (path: string, now = Date.now()): boolean =>
  attempt(() => utimesSync(path, now / 1000, now / 1000) ?? true) ?? false;

export class Markers {
  readonly #log: string;
  readonly #own = new Set<string>();
  #renewedAt = Date.now();

  constructor(path: string) {
    this.#log = path;
  }

  /** Creates a marker and returns its path. */
  add(purpose: Purpose, mode = 0o666): string {
    const path = markerPath(this.#log, purpose);
    closeSync(openSync(path, "wx", mode));
    this.#own.add(path);
    return path;
  }

  remove(path: string): void {
    this.#own.delete(path);
    attempt(() => unlinkSync(path));
  }

  /** Touches this writer's markers now and then. False if one has been removed by someone else. */
  renew(now: number): boolean {
    if (Math.abs(now - this.#renewedAt) < RENEW_MS) return true;
    this.#renewedAt = now;
    return [...this.#own].map((path) => touch(path, now)).every(Boolean);
  }

  /** The purposes of the markers whose makers are running, other than the one at `except`. */
  list(except?: string): Set<string> {
    const purposes = new Set<string>();
    for (const { path, purpose, maker } of listMarkers(this.#log)) {
      // A dead writer's buffer still holds entries.
      if (path === except || purpose === "buffer" || purpose === "ring") continue;
      if (this.#own.has(path) || isInUse(path, maker)) purposes.add(purpose);
      else attempt(() => unlinkSync(path));
    }
    return purposes;
  }

  /**
   * Takes a lock, and returns the marker to remove afterwards. Each contender announces itself and then
   * looks for others, so of two at least one sees the other and gives way. Both may, so try again.
   */
  tryLock(purpose: "rename" | "compress"): string | undefined {
    const marker = this.add(purpose);
    let won = false;
    try {
      won = !this.list(marker).has(purpose);
    } finally {
      if (!won) this.remove(marker);
    }
    return won ? marker : undefined;
  }
}
