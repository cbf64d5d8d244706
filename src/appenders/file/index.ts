import { lstatSync } from "node:fs";
import { checkBoolean, checkOptions, expect } from "../../checks/options.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { encoderFor } from "../../formats/format.js";
import type { Format } from "../../formats/options.js";
import { attempt } from "../../values/thrown.js";
import { checkBuffer, type FileBufferOption } from "../options.js";
import { FileWriter } from "./file-writer.js";
import { LiveFile } from "./live-file.js";
import { cannotOpen, checkPath, type FilePath, realPathOf } from "./path.js";
import { recover } from "./recover.js";
import { Retry } from "./retry.js";
import { checkRotate, type RotateOptions } from "./rotate-options.js";
import { Rotation } from "./rotation.js";

/** The options of `toFile`. */
export interface FileOptions {
  /** `"text"` by default. */
  format?: Format | undefined;
  buffer?: FileBufferOption | undefined;
  /** Waits for the disk after each write, so that entries survive a power cut. */
  fsync?: boolean | undefined;
  /** The permissions of the file and its archives, such as `0o600`, whatever the umask. */
  mode?: number | undefined;
  /** Moves the file aside by size or time. Any number of processes and threads may share it. */
  rotate?: RotateOptions | undefined;
}

/** What `toFile` gives. */
export interface FileOutput extends OutputObject {
  /** Opens the path anew, as after an outside tool has moved the file. Failures go to `onError`. */
  reopen(): void;
}

export function checkMode(what: string, mode: unknown): number {
  const isMode = Number.isInteger(mode) && (mode as number) >= 0o600 && (mode as number) <= 0o777;
  expect(isMode, what, "permissions in octal that let the owner read and write, such as 0o600", mode);
  return mode as number;
}

/** Checks the arguments of `toFile` without touching the disk. */
export function checkFile(path: string | URL, options: FileOptions | undefined) {
  const absolute = checkPath("toFile()", path);
  const known = ["format", "buffer", "fsync", "mode", "rotate"] as const;
  const { format = "text", buffer, fsync = false, mode, rotate } = checkOptions("toFile()", options, known);
  return {
    path: absolute,
    encoder: encoderFor(format),
    batching: checkBuffer("toFile()", buffer, true),
    fsync: checkBoolean("The fsync of toFile()", fsync),
    mode: mode === undefined ? undefined : checkMode("The mode of toFile()", mode),
    rotate: rotate === undefined ? undefined : checkRotate(rotate),
  };
}

/** Rotation renames the file behind a link, not the link. */
const behindLink = (path: string): string =>
  lstatSync(path, { bigint: true, throwIfNoEntry: false })?.isSymbolicLink() ? realPathOf(path) : path;

/** Makes the function that appends what dead writers left, and says each problem once. True when nothing waits. */
function recovererOf(path: string, mode: number | undefined, report: (error: Error) => void): () => boolean {
  const said = new Set<string>();
  return () => {
    const {
      unsure = 0,
      failed = 0,
      problems = [],
    } = attempt(() => recover(realPathOf(path), { mode })) ?? {};
    for (const problem of problems) if (!said.has(problem) && said.add(problem)) report(new Error(problem));
    return unsure + failed === 0;
  };
}

/** An output that appends to a file. Creates the folder, and throws if the file cannot be opened. */
export function toFile(path: FilePath, options?: FileOptions): FileOutput {
  const { path: absolute, encoder, batching, fsync, mode, rotate } = checkFile(path, options);
  let writer: FileWriter;
  let file: LiveFile;
  let policy: Rotation | undefined;
  const early: unknown[] = [];
  const report = (error: unknown): unknown => (writer ? writer.report(error) : early.push(error));
  const recoverAll = recovererOf(absolute, mode, report);
  // Before the file is opened, which would end a torn line that can still be finished.
  const isRecovered = recoverAll();
  try {
    const target = rotate ? behindLink(absolute) : absolute;
    policy = rotate && new Rotation(target, rotate, report);
    file = new LiveFile(target, { mode, fsync, policy, report });
  } catch (cause) {
    throw cannotOpen(`log file ${absolute}`, cause);
  }
  writer = new FileWriter(file, realPathOf(absolute), encoder, batching, early);
  const recovering = new Retry(() => {
    const isDone = recoverAll();
    file.noticeEnd();
    return isDone;
  });
  if (!isRecovered) recovering.start();
  const onceCompressed = (complete: boolean): unknown => policy?.busy?.then(() => complete) ?? complete;

  const output: FileOutput & BuiltInOutput = {
    [TRAITS]: {
      ...encoder.traits,
      start() {
        writer.start();
        policy?.start();
      },
    },
    write: writer.write.bind(writer),
    flush() {
      const complete = writer.lines.flush();
      return typeof complete === "boolean" ? onceCompressed(complete) : complete;
    },
    reopen() {
      writer.lines.drain();
      try {
        file.reopen();
        file.commit();
      } catch (error) {
        report(error);
      }
    },
    close() {
      recovering.stop();
      const complete = writer.close();
      file.close();
      return onceCompressed(complete);
    },
  };
  return output;
}
