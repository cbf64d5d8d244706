// Compresses archives in the background. zlib and the file reads run on Node's thread pool.
import {
  chmodSync,
  createReadStream,
  createWriteStream,
  existsSync,
  renameSync,
  rmSync,
  utimesSync,
} from "node:fs";
import { atExit } from "../../process/exit.js";
import { codeOf } from "../../values/thrown.js";
import { type SurveyedArchive, surveyArchives } from "./archives.js";
import type { Markers } from "./markers.js";

const LOCK_TRIES = 5;

export class Compressor {
  /** Set while there is work under way. Never rejects. */
  running: Promise<void> | undefined;
  readonly #path: string;
  readonly #markers: Markers;
  readonly #finished: (error?: unknown) => void;
  #again = false;

  constructor(path: string, markers: Markers, finished: (error?: unknown) => void) {
    this.#path = path;
    this.#markers = markers;
    this.#finished = finished;
  }

  /** Compresses every archive that no writer has open, starting after this turn of the event loop. */
  request(): void {
    this.#again = true;
    this.running ??= new Promise<void>((resolve) => setImmediate(resolve)).then(async () => {
      let failure: unknown;
      while (this.#again) {
        this.#again = false;
        await this.#sweep().catch((error) => {
          failure = error;
        });
      }
      this.running = undefined;
      this.#finished(failure);
    });
  }

  #waiting(): SurveyedArchive[] {
    return surveyArchives(this.#path, this.#markers, ({ compressed }) => !compressed).filter(
      ({ open }) => !open,
    );
  }

  /** A writer that does not get the lock can leave, because the holder looks once more after giving it up. */
  async #sweep(): Promise<void> {
    for (let tries = 0; tries < LOCK_TRIES && this.#waiting().length > 0; ) {
      const lock = this.#markers.tryLock("compress");
      if (lock) {
        await this.#holding(lock, async () => {
          for (const archive of this.#waiting()) await this.#compress(archive);
        });
      } else {
        await new Promise((resolve) => setTimeout(resolve, 1 + Math.random() * 10));
      }
      tries = lock ? 0 : tries + 1;
    }
  }

  async #holding(marker: string, work: () => Promise<void>): Promise<void> {
    const cancelExit = atExit(() => this.#markers.remove(marker));
    try {
      await work();
    } finally {
      cancelExit();
      this.#markers.remove(marker);
    }
  }

  async #compress({ path, mode, modified }: SurveyedArchive): Promise<void> {
    // Loaded here so that programs without gzip do not pay for them at start-up.
    const [{ createGzip }, { pipeline }] = await Promise.all([
      import("node:zlib"),
      import("node:stream/promises"),
    ]);
    const partial = this.#markers.add("partial", mode | 0o200);
    await this.#holding(partial, async () => {
      try {
        // `flush` puts the copy on disk before the original goes.
        await pipeline(createReadStream(path), createGzip(), createWriteStream(partial, { flush: true }));
      } catch (error) {
        // Retention got there first.
        if (codeOf(error) === "ENOENT" && !existsSync(path)) return;
        throw error;
      }
      chmodSync(partial, mode);
      utimesSync(partial, modified / 1000, modified / 1000);
      // A writer that is killed between these two leaves both files, and the next sweep does them again.
      renameSync(partial, `${path}.gz`);
      rmSync(path, { force: true });
    });
  }
}
