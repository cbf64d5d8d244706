import { dirname, relative, resolve, sep } from "node:path";
import type { SourceMap } from "magic-string";
import type { Site } from "../log/types.js";
import type { Settings } from "./options.js";
import type { Peers } from "./peers.js";
import { Rewriter } from "./rewrite.js";
import { Scopes } from "./scopes.js";
import { createLocator, functionAround } from "./sites.js";
import type { Node } from "./syntax.js";
import { Tracer } from "./trace.js";

type Position = Pick<Site, "line" | "column">;

export interface Job {
  readonly code: string;
  /** The absolute path of the file. */
  readonly path: string;
  readonly root: string;
  readonly built?: string | undefined;
  /** Maps a position back to the file, if another tool has changed the code already. */
  original?(position: Position): Position;
}

/** Imports name a file with or without its extension, or by another one, or by its folder. */
const stem = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, "").replace(/[/\\]index$/, "");

function sharedExports({ imports }: Settings, { path, root }: Job, specifier: string): string[] {
  const imported = specifier.startsWith(".") ? stem(resolve(dirname(path), specifier)) : undefined;
  const isMeant = (from: string): boolean =>
    imported ? stem(resolve(root, from)) === imported : from === specifier;
  return [...imports].flatMap(([from, names]) => (isMeant(from) ? names : []));
}

/** The rewritten code and its source map, or nothing if there is nothing to change. */
export function transform(
  peers: Peers,
  settings: Settings,
  job: Job,
): { code: string; map: SourceMap } | undefined {
  const { code, path, root, built, original = (position) => position } = job;
  if (!code.includes("patchlog") && settings.imports.size === 0) return undefined;
  const lang = path.endsWith(".tsx") ? "tsx" : /\.[cm]?ts$/.test(path) ? "ts" : "jsx";
  const sourceType = /\.c[jt]s$/.test(path) ? "commonjs" : "unambiguous";
  const { program, errors } = peers["oxc-parser"].parseSync(path, code, { lang, sourceType });
  // Passing over a file that cannot be parsed would leave in calls that should be stripped.
  const [error] = errors;
  if (error && program.body.length === 0) throw new SyntaxError(`${path}: ${error.message}`);

  const scopes = new Scopes(program);
  const tracer = new Tracer(scopes, (specifier) => sharedExports(settings, job, specifier));
  const text = new peers["magic-string"].default(code);
  const file = relative(root, path).replaceAll(sep, "/");
  const locate = createLocator(code);
  const siteOf = (node: Node): Site => ({
    file,
    ...original(locate(node.start)),
    function: functionAround(scopes, node),
    built,
  });
  new Rewriter({ text, scopes, tracer, siteOf }, settings).run(program);
  if (!text.hasChanged()) return undefined;
  return {
    code: text.toString(),
    map: text.generateMap({ hires: "boundary", source: path, includeContent: true }),
  };
}
