import { readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { PatchlogError } from "../../checks/error.js";
import { expect, fail } from "../../checks/options.js";
import { describe } from "../../checks/wording.js";
import { attempt, messageOf } from "../../values/thrown.js";

/** Links may go round in a circle. */
const MAX_LINKS = 40;

/** A file's name, or a `file:` URL. Spelt out so that it compiles with neither Node's types nor the DOM's. */
export type FilePath = string | (typeof globalThis extends { URL: { prototype: infer T } } ? T : never);

/** The absolute path. */
export function checkPath(owner: string, path: string | URL): string {
  const isPath =
    path instanceof URL ? path.protocol === "file:" : typeof path === "string" && path.trim() !== "";
  expect(isPath, `The path of ${owner}`, "a file name or a file: URL", path);
  if (typeof path === "string" && /^~[/\\]/.test(path))
    fail(
      `The path ${describe(path)} of ${owner} starts with ~, which only a shell expands. Use os.homedir().`,
    );
  return path instanceof URL ? fileURLToPath(path) : resolve(path);
}

/** The same whichever link leads to the file, even if that is gone. */
export function realPathOf(path: string, linksLeft = MAX_LINKS): string {
  const real = attempt(() => realpathSync.native(path));
  if (real) return real;
  const folder = attempt(() => realpathSync.native(dirname(path))) ?? dirname(path);
  const target = linksLeft > 0 && attempt(() => readlinkSync(path));
  return target ? realPathOf(resolve(folder, target), linksLeft - 1) : join(folder, basename(path));
}

/** A path as a person wrote it, made absolute. */
export function resolvePath(directory: string, given: string): string {
  if (/\p{Cc}/u.test(given))
    fail("The path has a control character. In double quotes, write \\\\ or / for \\.");
  const [start] = /^(?:~|\$[A-Za-z_]\w*)(?=[/\\])/.exec(given) ?? [];
  if (start)
    fail(
      `${start} is not expanded here. Write the folder out or, in a file, use \${${start.slice(1) || "HOME"}}.`,
    );
  return resolve(directory, given);
}

export const cannotOpen = (what: string, cause: unknown): PatchlogError =>
  new PatchlogError("OPEN_FAILED", `Cannot open the ${what}: ${messageOf(cause)}`, { cause });
