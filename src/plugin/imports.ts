// The `imports` option: which modules of the application export logs.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fail } from "../checks/options.js";
import type { Settings } from "./options.js";

/** The file whose imports are in question. */
export interface Importer {
  /** Its absolute path. */
  readonly path: string;
  readonly root: string;
  /** The file behind a specifier that is not a path, such as an alias, if that is known. */
  fileOf?(specifier: string): string | undefined;
}

/** Imports name a file with or without its extension, or by another one, or by its folder. */
const stem = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, "").replace(/[/\\]index$/, "");

const ENDINGS = ["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts"].flatMap((ending) => [
  `.${ending}`,
  `/index.${ending}`,
]);

/** A mistyped path or name would leave in calls that should be stripped. */
export function checkImports({ imports }: Settings, root: string): void {
  for (const [from, names] of imports) {
    if (!from.startsWith(".")) continue;
    const files = ENDINGS.map((ending) => stem(resolve(root, from)) + ending).filter(existsSync);
    if (files.length === 0)
      fail(`The imports of the plugin name "${from}", but there is no such module in ${root}.`);
    const code = files.map((file) => readFileSync(file, "utf8")).join("\n");
    const passesOn = /\bexport\s*[*=]|\bmodule\.exports\b/.test(code);
    const words = new Set(code.split(/[^\p{ID_Continue}$]+/u));
    const missing = passesOn ? undefined : names.find((name) => !words.has(name));
    if (missing !== undefined)
      fail(`The imports of the plugin list "${missing}" for "${from}", which has no such export.`);
  }
}

/** Whether `file` is one of the `modules` that the option names. */
export const isOneOf = (modules: Iterable<string>, root: string, file: string | undefined): boolean =>
  file !== undefined && [...modules].some((from) => stem(resolve(root, from)) === stem(resolve(file)));

/** Whether the option lists the export `name` of the module that `importer` calls `specifier`. */
export function isListed(
  { imports }: Settings,
  importer: Importer,
  specifier: string,
  name: string,
): boolean {
  const modules = [...imports].flatMap(([from, names]) => (names.includes(name) ? from : []));
  if (modules.length === 0) return false;
  const isPath = /^[./]/.test(specifier);
  if (!isPath && modules.includes(specifier)) return true;
  const { path, root } = importer;
  // In Vite, a specifier that starts with a slash is a path from the root.
  const file = isPath
    ? join(specifier[0] === "/" ? root : dirname(path), specifier)
    : importer.fileOf?.(specifier);
  return isOneOf(modules, root, file);
}
