import { type ErrorCode, PatchlogError } from "../checks/error.js";
import { escapeControls } from "../values/escape.js";
import { messageOf } from "../values/thrown.js";

/** The keys and list positions that lead to a value. */
export type Path = readonly (string | number)[];

/** Something wrong with a configuration, and where. */
export class Problem {
  cause: unknown;

  /** `line` is for a problem with the text, which has no path. */
  constructor(
    readonly path: Path,
    readonly message: string,
    readonly line?: number,
  ) {}
}

/** Where a configuration came from. */
export interface Source {
  /** A file's path, or the name of the function. */
  readonly name: string;
  /** The folder that relative paths start from. */
  readonly directory: string;
  lineOf?(path: Path): number | undefined;
}

/** Runs `step`, and places whatever it throws at `path` unless that has a place already. */
export function at<T>(path: Path, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw Object.assign(new Problem(path, messageOf(error)), { cause: error });
  }
}

/** `file:line: key: cause` */
export function describeProblem(
  source: Source,
  { path, message, line = source.lineOf?.(path) }: Problem,
): string {
  const key = path
    .map((step, index) => (typeof step === "number" ? `[${step}]` : index ? `.${step}` : step))
    .join("");
  const place = line === undefined ? source.name : `${source.name}:${line}`;
  return escapeControls(key ? `${place}: ${key}: ${message}` : `${place}: ${message}`);
}

const MAX_LISTED = 20;

/** One error for all the problems, a line each. */
export function configError(source: Source, problems: readonly Problem[]): PatchlogError {
  const lines = problems.slice(0, MAX_LISTED).map((problem) => describeProblem(source, problem));
  if (problems.length > MAX_LISTED) lines.push(`… and ${problems.length - MAX_LISTED} more.`);
  const cause = problems[0]?.cause;
  const code: ErrorCode =
    cause instanceof PatchlogError && cause.code === "OPEN_FAILED" ? cause.code : "INVALID_CONFIG";
  return new PatchlogError(code, lines.join("\n"), cause === undefined ? undefined : { cause });
}

/** Runs `step`, and turns a problem that it throws into an error. */
export function reading<T>(source: Source, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof Problem ? configError(source, [error]) : error;
  }
}
