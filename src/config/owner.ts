import { PatchlogError } from "../checks/error.js";
import type { Inlet, Owner, Patches } from "../contract/owner.js";
import { createCoreManager, endStartup } from "../manager/manager.js";
import type { Router } from "../manager/router.js";
import type { CoreManager } from "../manager/types.js";
import { LAYER, type Layer, partsOf } from "../manager/wiring.js";
import { atExit } from "../process/exit.js";
import { messageOf } from "../values/thrown.js";
import type { ConfigLayer } from "./layer.js";
import { LayerBuilder } from "./layer.js";
import { LivePatches } from "./patches.js";
import { installString, type OpenOutput } from "./string.js";
import type { TypeFactory } from "./types.js";

/** What a configuration string needs from the runtime. */
export interface StringPlatform {
  readonly open: OpenOutput;
  /** The folder that relative paths start from. */
  directory(): string;
}

export type Install = (layer: ConfigLayer) => void;

/** The owner of a manager, which for the default one may be another copy of patchlog. */
export type AnyOwner = Owner<CoreManager>;

/** Thrown to drop the transaction of a trial run. */
const TRIAL_OVER = Symbol();

/** This copy's `Owner`, where its members are described. It keeps the configuration and `PATCHLOG` layers. */
export class ManagerOwner implements AnyOwner {
  readonly router: Router;
  readonly manager: CoreManager;
  readonly engine: Inlet;
  readonly tellsTakers = true;
  readonly patches: Patches;
  readonly types = new Map<string, TypeFactory>();
  requested = 0;
  stopWatching: (() => void) | undefined;
  readonly #platform: StringPlatform;
  #applied = 0;
  /** The value of `PATCHLOG` as last read, and the folder at that time. */
  #variable: { text: string; directory: string; reported: boolean } | undefined;

  constructor(router: Router, platform: StringPlatform) {
    this.router = router;
    this.engine = router;
    router.hub.owner = this;
    this.manager = createCoreManager(router);
    this.patches = new LivePatches(router, this.manager);
    this.#platform = platform;
    router.onShutdown.add(() => {
      this.stopWatching?.();
      // A load that is under way would open its outputs afterwards.
      this.#applied = ++this.requested;
    });
  }

  /** Runs `install` on a layer, in a transaction. */
  fill(layer: Layer, install: Install): void {
    const { router, manager } = this;
    manager.transaction(() => router.inLayer(layer, () => install(new LayerBuilder(router, manager, layer))));
  }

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

  replace(install: Install, request = ++this.requested): boolean {
    if (request < this.#applied) return false;
    const { transactions } = this.router;
    transactions.transaction(() => {
      this.fill(LAYER.config, install);
      // Whether the variable brings a console of its own depends on what else there is.
      this.#applyVariable(false);
    });
    transactions.onCommit(() => {
      if (request !== this.#applied) this.stopWatching?.();
      this.#applied = request;
      endStartup(this.router);
    });
    return true;
  }

  replaceWithString(text: string): void {
    this.replace(this.#fromString("configure", LAYER.config, text, this.#platform.directory()));
  }

  report(outcome: string, cause: unknown): void {
    this.router.failures.report(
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
    this.router.beforeReplay.push(() => refresh(true));
    // A bad value is not reported yet: it may name a level that the application is about to define.
    refresh(false);
    if (this.#variable) atExit(() => this.router.startup.caching && this.#applyVariable(true));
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
      const needsOutput = partsOf(this.router.transactions.draft, "appender").every(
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
