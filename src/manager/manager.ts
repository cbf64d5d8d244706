import { PatchlogError } from "../checks/error.js";
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkMs,
  checkOptions,
  refuseMore,
} from "../checks/options.js";
import { createHub } from "../log/hub.js";
import { createGetLog } from "../log/log.js";
import { DEFAULT_DEADLINE_MS } from "../process/idle.js";
import { mergeFields } from "../values/fields.js";
import { explain } from "./explain.js";
import { checkFields, createHandle, selectLogs } from "./fluent.js";
import type { Platform } from "./platform.js";
import {
  checkOutput,
  registerAppender,
  registerFilter,
  registerLevel,
  registerModifier,
} from "./registry.js";
import { Router } from "./router.js";
import type { CoreManager, DeadlineOptions, ManagerOptions } from "./types.js";
import { partsOf } from "./wiring.js";

/** Replays the cache, and reports the parts that nothing uses. */
export function endStartup(router: Router): void {
  if (!router.startup.end()) return;
  const { parts, connected, layers } = router.transactions.live;
  const inAppenders = partsOf(router.transactions.live, "appender").flatMap((part) => [
    part.filter,
    ...part.modifiers,
  ]);
  // An appender may be meant for later, or to stand behind another. But if none has a rule, that was forgotten.
  const idle = parts.filter((part) =>
    part.kind === "appender"
      ? !layers.some((layer) => layer.claimed)
      : !connected.has(part.name) && !inAppenders.includes(part.run as never),
  );
  if (idle.length === 0) return;
  const names = idle.map(({ kind, name }) => `${kind} "${name}"`).join(", ");
  const advice = `${idle[0]?.kind}("${idle[0]?.name}").connect("*")`;
  const message = `Registered but never connected, so without effect: ${names}. Add a rule such as ${advice}.`;
  router.failures.report(new PatchlogError("NEVER_CONNECTED", message));
}

/** The router behind `createManager`. */
export function isolatedRouter(platform: Platform, options: ManagerOptions | undefined): Router {
  const { cache = true } = checkOptions("createManager()", options, ["cache"]);
  return new Router(createHub(), platform, checkBoolean("The cache of createManager()", cache));
}

/** The public functions of a router. */
export function createCoreManager(router: Router): CoreManager {
  const { hub, transactions, failures } = router;
  const getLog = createGetLog(hub);
  const drain = (reason: "flush" | "shutdown") => (options?: DeadlineOptions) => {
    const { ms = DEFAULT_DEADLINE_MS } = checkOptions(`${reason}()`, options, ["ms"]);
    return router.flush(reason, checkMs(`The ms of ${reason}()`, ms));
  };

  return {
    getLog,
    // The count of arguments decides, so that an output that is `undefined` by mistake is an error.
    appender(name, ...rest) {
      if (rest.length > 0) registerAppender(router, name, rest[0] as never, rest[1]);
      return createHandle(router, "appender", name);
    },
    modifier(name, ...rest) {
      if (rest.length > 0) registerModifier(router, name, rest[0] as never, rest[1]);
      return createHandle(router, "modifier", name);
    },
    filter(name, ...rest) {
      checkOptions(`filter "${name}"`, (rest as unknown[])[1] as object, []);
      if (rest.length > 0) registerFilter(router, name, rest[0] as never);
      return createHandle(router, "filter", name);
    },
    manipulateLogs(patterns, ...extra: unknown[]) {
      refuseMore("manipulateLogs()", extra);
      return selectLogs(router, patterns);
    },
    transaction: (fn) => transactions.transaction(fn),
    explain: (name) => explain(transactions.draft, router, getLog(name).name),
    defineLevel: (name, severity) => registerLevel(router, name, severity),
    withContext(fields, fn) {
      const outer = hub.context.getStore();
      const added = checkFields("withContext()", fields);
      const context = outer ? { ...outer, fields: mergeFields([outer.fields, added]) } : { fields: added };
      return hub.context.run(context, checkFunction("The second argument of withContext()", fn));
    },
    setStartup(options) {
      const { entries, ms, fallback } = checkOptions("setStartup()", options, ["entries", "ms", "fallback"]);
      if (entries !== undefined) checkInteger("The entries of setStartup()", entries, 1);
      const wait = ms === undefined ? undefined : checkMs("The ms of setStartup()", ms);
      if (fallback !== undefined) checkOutput("The fallback of setStartup()", fallback);
      transactions.onCommit(() => {
        if (fallback) router.setFallback(fallback);
        router.startup.setLimits(entries, wait);
      });
    },
    flushLogCache: () => transactions.onCommit(() => endStartup(router)),
    flush: drain("flush"),
    shutdown: drain("shutdown"),
    onError(listener) {
      failures.listeners.add(checkFunction("The argument of onError()", listener));
      const undo = (): void => void failures.listeners.delete(listener);
      transactions.onRollback(undo);
      return undo;
    },
    stats: () =>
      Object.fromEntries(
        partsOf(transactions.live, "appender").map(({ name, ledger: { written, dropped, errors } }) => [
          name,
          { written, dropped, errors },
        ]),
      ),
  };
}
