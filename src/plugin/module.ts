// Rewrites one module that a bundler hands over, asking the bundler what the code alone does not tell.
import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import type { UnpluginBuildContext } from "unplugin";
import { attempt } from "../values/thrown.js";
import { isOneOf } from "./imports.js";
import type { Settings } from "./options.js";
import type { Peers } from "./peers.js";
import { resolveImport } from "./resolve.js";
import { type Job, transform } from "./transform.js";

/** Where positions were before an earlier plugin or loader, such as one for TypeScript, changed the code. */
function earlierPositions(context: UnpluginBuildContext, path: string, code: string): Job["original"] {
  const withoutMark = (text: string | undefined): string | undefined => text?.replace(/^\ufeff/, "");
  if (withoutMark(attempt(() => readFileSync(path, "utf8"))) === withoutMark(code)) return undefined;
  const payload =
    (context as { getCombinedSourcemap?(): unknown }).getCombinedSourcemap?.() ??
    (context.getNativeBuildContext?.() as { inputSourceMap?: unknown } | undefined)?.inputSourceMap;
  const map = attempt(
    () => new SourceMap((typeof payload === "string" ? JSON.parse(payload) : payload) as SourceMapPayload),
  );
  return (position) => {
    const found = map?.findEntry(position.line - 1, position.column - 1);
    return found && "originalLine" in found
      ? { line: found.originalLine + 1, column: found.originalColumn + 1 }
      : position;
  };
}

export async function transformModule(
  peers: Peers,
  settings: Settings,
  context: UnpluginBuildContext,
  given: Job,
): Promise<ReturnType<typeof transform>> {
  const { code, path, root } = given;
  let original: Job["original"] | null = null;
  const locate: Job["original"] = (position) => {
    if (original === null) original = earlierPositions(context, path, code);
    return original?.(position) ?? position;
  };
  const job = { ...given, original: locate };
  // Bundlers resolve asynchronously, so a first pass finds the few imports that are worth asking about.
  const files = new Map<string, string | undefined>();
  const result = transform(peers, settings, { ...job, fileOf: (alias) => void files.set(alias, undefined) });
  for (const alias of files.keys()) files.set(alias, await resolveImport(context, alias, path));
  if (![...files.values()].some((file) => isOneOf(settings.imports.keys(), root, file))) return result;
  return transform(peers, settings, { ...job, fileOf: (alias) => files.get(alias) });
}
