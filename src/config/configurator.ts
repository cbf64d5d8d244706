import { PatchlogError } from "../log/errors.js";
import { atExit } from "../log/exit.js";
import { messageOf } from "../log/values.js";
import type { Engine } from "../manager/engine.js";
import { createCoreManager, endStartup } from "../manager/manager.js";
import type { CoreManager } from "../manager/types.js";
import { LAYER, type Layer, partsOf } from "../manager/wiring.js";
import { LayerBuilder } from "./layer.js";
import { installString, type OpenOutput } from "./string.js";
import type { TypeFactory } from "./types.js";

/** What a configuration string needs from the runtime. */
export interface StringPlatform {
  readonly open: OpenOutput;
  /** The folder that relative paths start from. */
  directory(): string;
}

export type Install = (layer: LayerBuilder) => void;

/** Thrown to drop the transaction of a trial run. */
const TRIAL_OVER = Symbol();

/** Keeps an engine's configuration and `PATCHLOG` layers. The default one is shared with other copies of patchlog. */
export class Configurator {
  readonly engine: Engine;
  readonly manager: CoreManager;
  /** From `defineType`. */
  readonly types = new Map<string, TypeFactory>();
  /** Counts the configurations asked for, so that a slow load cannot replace a later one. */
  requested = 0;
  /** Ends the watch on the file that the configuration came from. */
  stopWatching: (() => void) | undefined;
  readonly #platform: StringPlatform;
  #applied = 0;
  /** The value of `PATCHLOG` as last read, and the folder at that time. */
  #variable: { text: string; directory: string; reported: boolean } | undefined;

  constructor(engine: Engine, platform: StringPlatform) {
    this.engine = engine;
    this.manager = createCoreManager(engine);
    this.#platform = platform;
    engine.onShutdown.add(() => this.stopWatching?.());
  }

  /** Runs `install` on a layer, in a transaction. */
  fill(layer: Layer, install: Install): void {
    const { engine, manager } = this;
    manager.transaction(() => engine.inLayer(layer, () => install(new LayerBuilder(engine, manager, layer))));
  }

  /** Runs `install` on the configuration's layer only to see whether it throws. */
  trial(install: Install): void {
    try {
      this.fill(LAYER.config, (layer) => {
        install(layer);
        throw TRIAL_OVER;
      });
    } catch (outcome) {
      if (outcome !== TRIAL_OVER) throw outcome;
    }
  }

  /** Replaces the configuration and ends startup. False if a later request got there first. */
  replace(install: Install, request = ++this.requested): boolean {
    if (request < this.#applied) return false;
    const { store } = this.engine;
    store.transaction(() => {
      this.fill(LAYER.config, install);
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

  replaceWithString(text: string): void {
    this.replace(this.#fromString("configure", LAYER.config, text, this.#platform.directory()));
  }

  /** Reports a configuration that was passed over. */
  report(outcome: string, cause: unknown): void {
    this.engine.failures.report(
      new PatchlogError("INVALID_CONFIG", `${outcome} ${messageOf(cause)}`, { cause }),
    );
  }

  /** Follows `PATCHLOG`: now, and again whenever the cache is replayed or released. */
  followVariable(read: () => string | undefined): void {
    const refresh = (report: boolean): void => {
      const text = read()?.trim() ?? "";
      if (text !== (this.#variable?.text ?? ""))
        this.#variable = { text, directory: this.#platform.directory(), reported: false };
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
    const empty: Install = (layer) => layer.clear(() => false);
    const { text, directory } = variable;
    try {
      this.fill(
        LAYER.environment,
        text ? this.#fromString("PATCHLOG", LAYER.environment, text, directory) : empty,
      );
    } catch (cause) {
      this.fill(LAYER.environment, empty);
      if (!report || variable.reported) return;
      variable.reported = true;
      this.report("Ignored", cause);
    }
  }

  #fromString(source: string, rank: Layer, text: string, directory: string): Install {
    return (layer) => {
      // What this layer and those above it set up does not count, but what they hide does.
      const needsOutput = partsOf(this.engine.store.draft, "appender").every(
        ({ configured }) => configured && configured.layer >= rank && !configured.hides,
      );
      try {
        installString(layer, text, {
          prefix: `${source}:`,
          needsOutput,
          directory,
          open: this.#platform.open,
        });
      } catch (cause) {
        const code = (cause as PatchlogError).code === "OPEN_FAILED" ? "OPEN_FAILED" : "INVALID_CONFIG";
        throw new PatchlogError(code, `${source}: ${messageOf(cause)}`, { cause });
      }
    };
  }
}
