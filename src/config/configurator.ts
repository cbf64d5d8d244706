import { PatchlogError } from "../log/errors.js";
import { atExit } from "../log/exit.js";
import { checkFunction, describe, fail } from "../log/options.js";
import { isOutput } from "../log/parts.js";
import { messageOf } from "../log/values.js";
import type { Engine } from "../manager/engine.js";
import { endStartup } from "../manager/manager.js";
import { LAYER, type Layer, partsOf } from "../manager/wiring.js";
import type { TypeTable } from "./builtin-types.js";
import { Installation, type InstallSettings } from "./install.js";
import { configError, reading, type Source } from "./problem.js";
import { type Context, findName } from "./readers.js";
import { parseString } from "./string.js";
import type { ConfigFunctions, TypeFactory } from "./types.js";

/** What configuration needs from the runtime. */
export interface ConfigPlatform {
  readonly types: TypeTable;
  variables(): NonNullable<Context["variables"]>;
  /** The folder that relative paths start from, where there is no file. */
  directory(): string;
}

/** Thrown to drop the transaction of a trial run. */
const TRIAL_OVER = Symbol();

/** Applies configurations to one engine. */
export class Configurator {
  /** Counts the configurations asked for, so that a slow load cannot replace a later one. */
  requested = 0;
  /** Ends the watch on the file that the configuration came from. */
  stopWatching: (() => void) | undefined;
  readonly engine: Engine;
  readonly #platform: ConfigPlatform;
  readonly #defined = new Map<string, TypeFactory>();
  #applied = 0;
  /** The value of `PATCHLOG` as last read. */
  #variable: { text: string; source: Source; reported: boolean } | undefined;

  constructor(engine: Engine, platform: ConfigPlatform) {
    this.engine = engine;
    this.#platform = platform;
    engine.onShutdown.add(() => this.stopWatching?.());
  }

  functions(): ConfigFunctions {
    return {
      configure: (config) => {
        const source = { name: "configure()", directory: this.#platform.directory() };
        this.replace(config, source, ++this.requested);
      },
      defineType: (name, factory) => {
        if (typeof name !== "string" || name.trim() !== name || name === "") {
          fail(`The name of a type must be a word; got ${describe(name)}.`, "INVALID_NAME");
        }
        if (findName(Object.keys(this.#platform.types), name))
          fail(`"${name}" is a built-in type.`, "NAME_TAKEN");
        this.#defined.set(name, checkFunction(`The factory of type "${name}"`, factory) as TypeFactory);
      },
    };
  }

  /** Makes `config` the configuration and ends startup. False if a later request got there first. */
  replace(config: unknown, source: Source, request: number): boolean {
    if (request < this.#applied) return false;
    const { store } = this.engine;
    store.transaction(() => {
      this.#apply(LAYER.config, config, source);
      // Whether the variable brings a console of its own depends on what else there is.
      this.#applyVariable(false);
    });
    store.onCommit(() => {
      if (request !== this.#applied) this.stopWatching?.();
      this.#applied = request;
      endStartup(this.engine);
    });
    return true;
  }

  /** Follows `PATCHLOG`: now, and again whenever the cache is replayed or released. */
  followVariable(read: () => string | undefined): void {
    const refresh = (report: boolean): void => {
      const text = read()?.trim() ? (read() as string) : "";
      if (text !== (this.#variable?.text ?? "")) {
        this.#variable = {
          text,
          source: { name: "PATCHLOG", directory: this.#platform.directory() },
          reported: false,
        };
      }
      this.#applyVariable(report);
    };
    this.engine.beforeReplay.push(() => refresh(true));
    // A bad value is not reported yet: it may name a level that the application is about to define.
    refresh(false);
    if (this.#variable) atExit(() => this.engine.startup.caching && this.#applyVariable(true));
  }

  #applyVariable(report: boolean): void {
    const variable = this.#variable;
    if (!variable) return;
    try {
      this.#apply(LAYER.environment, variable.text || {}, variable.source);
    } catch (cause) {
      this.#apply(LAYER.environment, {}, variable.source);
      if (!report || variable.reported) return;
      variable.reported = true;
      this.engine.failures.report(
        new PatchlogError("INVALID_CONFIG", `Ignored ${messageOf(cause)}`, { cause }),
      );
    }
  }

  /** Validates by a trial run that opens nothing, and then does it. */
  #apply(layer: Layer, given: unknown, from: Source): void {
    const { engine } = this;
    const isString = typeof given === "string" && !from.lineOf;
    const source = { ...from, generated: isString };
    const config = isString ? reading(source, () => this.#parse(given, layer)) : given;
    const settings: Omit<InstallSettings, "dry"> = {
      layer,
      builtIn: this.#platform.types,
      defined: this.#defined,
      variables: isString ? undefined : this.#platform.variables(),
      directory: source.directory,
    };
    const install = (dry: boolean): void => {
      const { problems, opened } = new Installation(engine, { ...settings, dry }, config);
      if (!dry) engine.store.onRollback(() => engine.discard(opened.filter(isOutput)));
      if (problems.length > 0) throw configError(source, problems);
      if (dry) throw TRIAL_OVER;
    };
    try {
      engine.store.transaction(() => install(true));
    } catch (outcome) {
      if (outcome !== TRIAL_OVER) throw outcome;
    }
    engine.store.transaction(() => install(false));
  }

  #parse(text: string, layer: Layer): unknown {
    const { levels, store } = this.engine;
    // What this layer and those above it set up does not count, but what they hide does.
    const others = partsOf(store.draft, "appender").filter(
      ({ configured }) => !configured || configured.layer < layer || configured.hides,
    );
    const prefix = layer === LAYER.environment ? "PATCHLOG:" : "configure:";
    return parseString(text, { levels, prefix, needsOutput: others.length === 0 });
  }
}
