import { checkBoolean, checkOptions, checkThreshold, expect, fail, failPattern } from "../checks/options.js";
import { LEVELS, type SEVERITY } from "../log/levels.js";
import { matches, parsePatterns } from "../rules/pattern.js";
import { isRecord } from "../values/kinds.js";

/** The options of the build plugin. */
export interface PluginOptions {
  /** Gives each call its file, line, column and function as a constant. On by default. */
  sites?: boolean | undefined;
  /** Skips the arguments of a call whose level is off. On by default. */
  guard?: boolean | undefined;
  /** Removes calls from the bundle: all, or those below a level together with all those of some logs. */
  strip?:
    | boolean
    | { below?: keyof typeof SEVERITY | undefined; logs?: string | readonly string[] | undefined }
    | undefined;
  /** Adds the time of the build to sites, from `SOURCE_DATE_EPOCH` if that is set. Off by default. */
  stamp?: boolean | undefined;
  /**
   * Modules that export logs, or functions that return one: `{ "./src/log.ts": ["log"] }`. A key is a path
   * from `root`, or a specifier as it is written in imports.
   */
  imports?: Readonly<Record<string, string | readonly string[]>> | undefined;
  /** The folder that paths are relative to. By default the bundler's, or else the working directory. */
  root?: string | undefined;
}

export interface Settings {
  readonly sites: boolean;
  readonly guard: boolean;
  readonly stamp: boolean;
  readonly imports: ReadonlyMap<string, readonly string[]>;
  readonly root: string | undefined;
  /** Whether to remove a call. The level or the log's name is `undefined` if only known at run time. */
  strips(level: string | undefined, log: string | undefined): boolean;
}

function checkStrip(strip: PluginOptions["strip"] = false): Settings["strips"] {
  if (typeof strip === "boolean") return () => strip;
  expect(isRecord(strip), "The strip of the plugin", "true, false or { below, logs }", strip);
  const { below, logs } = checkOptions("strip", strip, ["below", "logs"]);
  if (below === undefined && logs === undefined)
    fail("strip needs below, logs or both. To remove all calls, give true.");
  const from = below === undefined ? -Infinity : checkThreshold(LEVELS, below);
  const patterns = logs === undefined ? [] : parsePatterns(logs, failPattern);
  return (level, log) =>
    (LEVELS.get(level as string) ?? Infinity) < from ||
    (log !== undefined && patterns.some((pattern) => matches(pattern, log)));
}

export function checkPluginOptions(options: PluginOptions | undefined): Settings {
  const known = ["sites", "guard", "strip", "stamp", "imports", "root"] as const;
  const {
    sites = true,
    guard = true,
    strip,
    stamp = false,
    imports = {},
    root,
  } = checkOptions("The plugin", options, known);
  const shape = 'an object such as { "./src/log.ts": ["log"] }';
  const isNames = (names: unknown): boolean => [names].flat().every((name) => typeof name === "string");
  expect(
    isRecord(imports) && Object.values(imports).every(isNames),
    "The imports of the plugin",
    shape,
    imports,
  );
  expect(root === undefined || typeof root === "string", "The root of the plugin", "a folder", root);
  if (stamp && !sites) fail("stamp adds to sites, so it needs sites to be on.");
  return {
    sites: checkBoolean("The sites of the plugin", sites),
    guard: checkBoolean("The guard of the plugin", guard),
    stamp: checkBoolean("The stamp of the plugin", stamp),
    imports: new Map(Object.entries(imports).map(([from, names]) => [from, [names].flat()])),
    root,
    strips: checkStrip(strip),
  };
}

/** The time of this build. See https://reproducible-builds.org/specs/source-date-epoch/ */
export function buildTime(): string {
  const epoch = process.env.SOURCE_DATE_EPOCH;
  if (!epoch) return new Date().toISOString();
  expect(/^\d{1,12}$/.test(epoch), "SOURCE_DATE_EPOCH", "a whole number of seconds", epoch);
  return new Date(Number(epoch) * 1000).toISOString();
}
