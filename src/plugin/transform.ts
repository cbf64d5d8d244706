import { relative, sep } from "node:path";
import type { SourceMap } from "magic-string";
import { createLocator } from "../checks/position.js";
import type { Site } from "../contract/entry.js";
import { scriptsOf } from "./components.js";
import { type Importer, isListed } from "./imports.js";
import type { Settings } from "./options.js";
import type { Peers } from "./peers.js";
import { Rewriter } from "./rewrite.js";
import { Scopes } from "./scopes.js";
import { functionAround } from "./sites.js";
import type { Node } from "./syntax.js";
import { Tracer } from "./trace.js";

type Position = Pick<Site, "line" | "column">;

export interface Job extends Importer {
  readonly code: string;
  /** The bundler's query after the path, which for part of a component names its language. */
  readonly query?: string;
  /** Whether the code is a whole component, as it was written. */
  readonly markup?: boolean;
  readonly built?: string | undefined;
  /** Maps a position back to the file, if another tool has changed the code already. */
  original?(position: Position): Position;
}

/** The rewritten code and its source map, or nothing if there is nothing to change. */
export function transform(
  peers: Peers,
  settings: Settings,
  job: Job,
): { code: string; map: SourceMap } | undefined {
  const { code, path, root, built, original = (position) => position } = job;
  if (!code.includes("patchlog") && settings.imports.size === 0) return undefined;
  const scripts = job.markup ? scriptsOf(code) : undefined;
  const [, typed, tags] =
    /\.[cm]?(t)s(x?)$/.exec(scripts?.ending ?? job.query ?? "") ?? /\.[cm]?(t)s(x?)$/.exec(path) ?? [];
  const lang = typed ? (tags ? "tsx" : "ts") : "jsx";
  const sourceType = /\.c[jt]s$/.test(path) ? "commonjs" : "unambiguous";
  const { program, errors } = peers["oxc-parser"].parseSync(path, scripts?.code ?? code, {
    lang,
    sourceType,
  });
  // Passing over a file that cannot be parsed would leave in calls that should be stripped.
  const [error] = errors;
  const locate = createLocator(code);
  if (error && program.body.length === 0)
    throw new SyntaxError(`${path}:${locate(error.labels[0]?.start ?? 0).line}: ${error.message}`);

  const scopes = new Scopes(program);
  // A template can assign to them, and so can the parent of a component.
  if (scripts) scopes.distrustVariables(program);
  const tracer = new Tracer(scopes, (specifier, name) => isListed(settings, job, specifier, name));
  const text = new peers["magic-string"].default(code);
  const file = relative(root, path).replaceAll(sep, "/");
  const siteOf = (node: Node): Site => ({
    file,
    ...original(locate(node.start)),
    function: functionAround(scopes, node),
    built,
  });
  new Rewriter({ text, scopes, tracer, siteOf, scriptEnds: scripts?.ends }, settings).run(program);
  if (!text.hasChanged()) return undefined;
  return {
    code: text.toString(),
    map: text.generateMap({ hires: "boundary", source: path, includeContent: true }),
  };
}
