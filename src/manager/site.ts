import type { Site } from "../contract/entry.js";
import { attempt } from "../values/thrown.js";

/** V8's `at name (file:1:2)` and `at file:1:2`; Firefox's and Safari's `name@file:1:2`. */
const FRAMES = [
  /^\s+at (?:async )?(.+?) \((.+):(\d+):(\d+)\)$/m,
  /^\s+at (?:async )?()(.+):(\d+):(\d+)$/m,
  /^([^@\n]*)@(.+):(\d+):(\d+)$/m,
];

/**
 * The site of a one-frame stack. It is read from the text, because that is where the runtime applies
 * source maps.
 */
export function parseSite(
  trace: { stack?: string },
  shortenPath: (file: string) => string,
): Site | undefined {
  // The application's Error.prepareStackTrace may throw. The entry matters more than its site.
  const stack: unknown = attempt(() => trace.stack);
  if (typeof stack !== "string") return undefined;
  for (const frame of FRAMES) {
    const [, rawName, file, line, column] = frame.exec(stack) ?? [];
    if (file === undefined) continue;
    const site = { file: shortenPath(file), line: Number(line), column: Number(column) };
    const name = rawName?.replace(/^(?:Object|Module)\.| \[as .*\]$/g, "");
    return name && !name.endsWith("<anonymous>") ? { ...site, function: name } : site;
  }
  return undefined;
}
