import {
  checkBoolean,
  checkInteger,
  checkOptions,
  checkSize,
  expect,
  fail,
  type Size,
} from "../../checks/options.js";

/** When a file is moved aside, and which of its archives are kept. */
export interface RotateOptions {
  /** Starts a new file before an entry would take this one past the size. */
  size?: Size | undefined;
  /** Starts a new file with the first entry of each hour or day, local time. */
  every?: "hour" | "day" | undefined;
  /** Compresses archives in the background. */
  gzip?: boolean | undefined;
  /** The oldest archives are deleted until all of these limits hold. Without any, all are kept. */
  keep?: { files?: number | undefined; days?: number | undefined; size?: Size | undefined } | undefined;
}

/** Each is `Infinity` for no limit. */
export interface Retention {
  readonly files: number;
  readonly days: number;
  readonly size: number;
}

export interface RotationSettings {
  readonly size: number;
  readonly every: "hour" | "day" | undefined;
  readonly gzip: boolean;
  readonly keep: Retention | undefined;
}

const sizeOrNone = (what: string, size: unknown): number =>
  size === undefined ? Infinity : checkSize(what, size);

function checkKeep(keep: RotateOptions["keep"]): Retention {
  const { files, days = Infinity, size } = checkOptions("rotate.keep", keep, ["files", "days", "size"]);
  expect(typeof days === "number" && days > 0, "rotate.keep.days", "a number above 0", days);
  return {
    files: files === undefined ? Infinity : checkInteger("rotate.keep.files", files, 0),
    days,
    size: sizeOrNone("rotate.keep.size", size),
  };
}

export function checkRotate(rotate: RotateOptions): RotationSettings {
  const {
    size,
    every,
    gzip = false,
    keep,
  } = checkOptions("rotate", rotate, ["size", "every", "gzip", "keep"]);
  expect(
    every === undefined || every === "hour" || every === "day",
    "rotate.every",
    '"hour" or "day"',
    every,
  );
  if (size === undefined && every === undefined)
    fail('rotate needs a size, such as "10MB", or every, or both.');
  return {
    size: sizeOrNone("rotate.size", size),
    every,
    gzip: checkBoolean("rotate.gzip", gzip),
    keep: keep === undefined ? undefined : checkKeep(keep),
  };
}
