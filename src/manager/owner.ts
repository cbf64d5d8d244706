import { PatchlogError } from "../checks/error.js";
import { checkBoolean, checkOptions } from "../checks/options.js";
import type { Owner, Patches } from "../contract/owner.js";
import { createHub } from "../log/hub.js";
import { atExit } from "../process/exit.js";
import { messageOf } from "../values/thrown.js";
import { Engine } from "./engine.js";
import { createCoreManager, endStartup } from "./manager.js";
import { LivePatches } from "./patches.js";
import type { Platform } from "./platform.js";
import { type ConfigRank, RankBuilder } from "./rank-builder.js";
import type { CoreManager, ManagerOptions } from "./types.js";
import { partsOf, RANK, type Rank } from "./wiring.js";

export type Install = (rank: ConfigRank) => void;

/** The owner of a manager, which for the default one may be another copy of patchlog. */
export type AnyOwner = Owner<CoreManager>;

/** Thrown to drop the transaction of a trial run. */
const TRIAL_OVER = Symbol();

/** This copy's `Owner`, where its members are described. It keeps the configuration and `PATCHLOG` ranks. */
export class ManagerOwner implements AnyOwner {
  readonly engine: Engine;
  readonly manager: CoreManager;
  readonly tellsTakers = true;
  readonly patches: Patches;
  readonly types = new Map<string, unknown>();
  requested = 0;
  stopWatching: (() => void) | undefined;
  #applied = 0;
  /** The value of `PATCHLOG` as last read, and the folder at that time. */
  #variable: { text: string; directory: string; reported: boolean } | undefined;

  /** Without a hub, it shares nothing with the default manager. */
  constructor(
    private readonly platform: Platform,
    options?: ManagerOptions,
    hub = createHub(),
  ) {
    const { cache = true } = checkOptions("createManager()", options, ["cache"]);
    this.engine = new Engine(hub, platform, checkBoolean("The cache of createManager()", cache));
    this.manager = createCoreManager(this.engine);
    this.patches = new LivePatches(this.engine);
    hub.owner = this;
    this.engine.transactions.protect(this.types);
    this.engine.lifeCycle.onShutdown.add(() => {
      this.stopWatching?.();
      // A load that is under way would open its outputs afterwards.
      this.#applied = ++this.requested;
    });
  }

  /** Runs `install` on a rank, in a transaction. */
  fill(rank: Rank, install: Install): void {
    this.engine.inRank(rank, () => install(new RankBuilder(this.engine, this.manager, rank)));
  }

  trial(install: Install): void {
    try {
      this.fill(RANK.config, (rank) => {
        install(rank);
        throw TRIAL_OVER;
      });
    } catch (outcome) {
      if (outcome !== TRIAL_OVER) throw outcome;
    }
  }

  replace(install: Install, request = ++this.requested): boolean {
    if (request < this.#applied) return false;
    const { transactions } = this.engine;
    transactions.transaction(() => {
      this.fill(RANK.config, install);
      // Whether the variable brings a console of its own depends on what else there is.
      this.#applyVariable(false);
    });
    transactions.onCommit(() => {
      if (request !== this.#applied) this.stopWatching?.();
      this.#applied = request;
      endStartup(this.engine);
    });
    return true;
  }

  replaceWithString(text: string): void {
    this.replace(this.#fromString("configure", RANK.config, text, this.platform.directory()));
  }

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
        this.#variable = { text, directory: this.platform.directory(), reported: false };
      this.#applyVariable(report);
    };
    this.engine.startup.beforeReplay.push(() => refresh(true));
    // A bad value is not reported yet: it may name a level that the application is about to define.
    refresh(false);
    if (this.#variable) atExit(() => this.engine.startup.caching && this.#applyVariable(true));
  }

  #applyVariable(report: boolean): void {
    const variable = this.#variable;
    if (!variable) return;
    const empty: Install = (rank) => rank.clear(() => false);
    const { text, directory } = variable;
    try {
      this.fill(
        RANK.environment,
        text ? this.#fromString("PATCHLOG", RANK.environment, text, directory) : empty,
      );
    } catch (cause) {
      this.fill(RANK.environment, empty);
      if (!report || variable.reported) return;
      variable.reported = true;
      this.report("Ignored", cause);
    }
  }

  #fromString(source: string, rank: Rank, text: string, directory: string): Install {
    return (writer) => {
      // What this rank and those above it set up does not count, but what they shadow does.
      const needsOutput = partsOf(this.engine.transactions.draft, "appender").every(
        ({ configured }) => configured && configured.rank >= rank && !configured.shadows,
      );
      try {
        this.platform.installString(writer, text, { prefix: `${source}:`, needsOutput, directory });
      } catch (cause) {
        const code = (cause as PatchlogError).code === "OPEN_FAILED" ? "OPEN_FAILED" : "INVALID_CONFIG";
        throw new PatchlogError(code, `${source}: ${messageOf(cause)}`, { cause });
      }
    };
  }
}
