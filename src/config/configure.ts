// `configure` and `defineType`, apart from the manager so that a bundle that calls neither can leave them out.

import { checkFunction, fail } from "../checks/options.js";
import { findName } from "../checks/spelling.js";
import { describe } from "../checks/wording.js";
import type { AnyOwner, Install } from "../manager/owner.js";
import type { TypeTable } from "./builtin-types.js";
import { Installation } from "./install.js";
import { configError, type Source } from "./problem.js";
import type { ReadContext } from "./readers.js";
import type { Config, TypeFactory } from "./types.js";

/** What the object form needs from the runtime. */
export interface ConfigPlatform {
  types(): TypeTable;
  variables(): ReadContext["variables"];
  /** The folder that relative paths start from, where there is no file. */
  directory(): string;
}

/** Validates by a trial run that opens nothing, and gives the real installation. */
export function prepare(owner: AnyOwner, platform: ConfigPlatform, config: unknown, source: Source): Install {
  const settings = {
    builtIn: platform.types(),
    defined: owner.types as Map<string, TypeFactory>,
    variables: platform.variables(),
    directory: source.directory,
  };
  const installer =
    (dry: boolean): Install =>
    (writer) => {
      const { problems } = new Installation(writer, { ...settings, dry }, config);
      if (problems.length > 0) throw configError(source, problems);
    };
  owner.trial(installer(true));
  return installer(false);
}

/** A file's name is a valid string too: it would enable a log of that name, and read no file. */
function checkNotFileName(text: string): string {
  if (!/^[^;=,*]+\.(ya?ml|jsonc?)$/i.test(text.trim())) return text;
  const advice = `Read a file with loadConfig(). For a log of that name, add "=trace".`;
  return fail(`configure: ${describe(text)} looks like a file name. ${advice}`, "INVALID_CONFIG");
}

export function configureIn(owner: AnyOwner, platform: ConfigPlatform, config: Config | string): void {
  if (typeof config === "string") owner.replaceWithString(checkNotFileName(config));
  else
    owner.replace(prepare(owner, platform, config, { name: "configure", directory: platform.directory() }));
}

export function defineTypeIn(
  owner: AnyOwner,
  platform: ConfigPlatform,
  name: string,
  factory: unknown,
): void {
  if (typeof name !== "string" || name.trim() !== name || name === "")
    fail(`The name of a type must be a word; got ${describe(name)}.`, "INVALID_NAME");
  // Programs defined a type "transport" before there was a built-in one, and theirs wins.
  const taken = Object.keys(platform.types()).filter((type) => type !== "transport");
  if (findName(taken, name)) fail(`"${name}" is a built-in type.`, "NAME_TAKEN");
  owner.types.set(name, checkFunction(`The factory of type "${name}"`, factory));
}
