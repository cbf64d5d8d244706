import type { AttachOptions } from "../attach/allow.js";
import { BY_AND_TO, CONNECTION_LEVEL, connectsAtLevels, failAsTooOld } from "../checks/version.js";
import type { Config, TypeFactory } from "../config/types.js";
import { isOutput, traitsOf } from "../contract/parts.js";
import { sharedHub } from "../log/hub.js";
import { createAddContext } from "../manager/contexts.js";
import { type AnyOwner, ManagerOwner } from "../manager/owner.js";
import type { Platform } from "../manager/platform.js";
import type { ConnectOptions, CoreManager, OverrideOptions } from "../manager/types.js";

/** What needs nothing of the platform. */
export interface BaseManager extends CoreManager {
  /**
   * Applies a list such as `"db.*=debug,-db.pool"` above all other rules, until `ms` have passed or the returned
   * function is called. What was there before then applies again, with any change made meanwhile.
   */
  override(list: string, options?: OverrideOptions): () => void;
}

/** A set of logs with its own rules, and the functions that wire and run it. */
export interface PortableManager extends BaseManager {
  /** Replaces the previous configuration, in one transaction, and ends startup. If it throws, nothing has changed. */
  configure(config: Config | string): void;
  /** Adds a `type` for configurations to use. */
  defineType<Options = Record<string, unknown>>(name: string, factory: TypeFactory<Options>): void;
  /** Routes `console.log` and its kin into the log with this name. Returns the undo function. */
  captureConsole(name: string): () => void;
  /** Takes the `debug` package's export, and makes each namespace the log of that name, at `debug`. Returns the undo function. */
  captureDebug(createDebug: (namespace: string) => unknown): () => void;
  /**
   * Logs an uncaught error or unhandled rejection at `fatal`, and Node's warnings at `warn`, to the log of this
   * name, `process` by default. How the process ends does not change. Returns the undo function.
   */
  captureCrashes(name?: string): () => void;
  /** Lets this user's `patchlog ps`, `tail`, `set` and `explain --pid` reach the process. Returns the function that closes the socket. In browsers and edge runtimes it does nothing. */
  allowAttach(options?: AttachOptions): () => void;
}

/** Set while the entry point loads. */
export let defaultManager: BaseManager;

/** The owner of the default manager. The first copy of patchlog to ask makes it, and calls `start`. */
export function sharedOwner(platform: () => Platform, start: (owner: ManagerOwner) => void): AnyOwner {
  const hub = sharedHub();
  if (!hub.owner) start(new ManagerOwner(platform(), undefined, hub));
  defaultManager = baseOf(hub.owner as AnyOwner);
  return hub.owner as AnyOwner;
}

/** Has a function of an older manager's handle or selection refuse a level. */
function refusingLevel<T extends Record<K, unknown>, K extends string>(owner: T, key: K): T {
  const connect = owner[key] as (...args: unknown[]) => unknown;
  const checked = (first: unknown, options?: ConnectOptions): unknown =>
    options?.level === undefined ? connect(first, options) : failAsTooOld(CONNECTION_LEVEL);
  return Object.assign(owner, { [key]: checked });
}

/** What a manager that an older copy runs lacks, or would ignore. */
const bridgeTo = ({ manager, engine, tellsTakers }: AnyOwner): Partial<BaseManager> => ({
  addContext: createAddContext(engine.hub),
  appender(name, ...rest) {
    if (!tellsTakers && isOutput(rest[0]) && traitsOf(rest[0])?.asksTakers) failAsTooOld(BY_AND_TO);
    return refusingLevel(manager.appender(name, ...rest), "connect");
  },
  manipulateLogs: (...args) => refusingLevel(manager.manipulateLogs(...args), "connectAppender"),
});

/** The manager's own functions. Where an older copy runs it, they refuse what that cannot do. */
export const baseOf = (owner: AnyOwner): BaseManager => ({
  ...owner.manager,
  ...(!connectsAtLevels(owner.manager) && bridgeTo(owner)),
  override: (list, options) => (owner.patches ?? failAsTooOld("override()")).override(list, options),
});
