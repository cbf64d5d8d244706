import { PatchlogError } from "../checks/error.js";
import { checkFunction, checkInteger, checkMs, checkOptions, refuseMore } from "../checks/options.js";
import { checkFields } from "../log/adapting.js";
import { createGetLog } from "../log/log.js";
import { DEFAULT_DEADLINE_MS } from "../process/outcome.js";
import { contextWith, createAddContext } from "./contexts.js";
import type { Engine } from "./engine.js";
import { explain } from "./explain.js";
import { createHandle, selectLogs } from "./fluent.js";
import {
  checkOutput,
  registerAppender,
  registerFilter,
  registerLevel,
  registerModifier,
} from "./registry.js";
import type { CoreManager, DeadlineOptions } from "./types.js";
import { partsOf } from "./wiring.js";

/** Replays the cache, and reports the parts that nothing uses. */
export function endStartup(engine: Engine): void {
  if (!engine.startup.end()) return;
  const { parts, connected, ranks } = engine.transactions.live;
  const inAppenders = partsOf(engine.transactions.live, "appender").flatMap((part) => [
    part.filter,
    ...part.modifiers,
  ]);
  // An appender may be meant for later, or to stand behind another. But if none has a rule, that was forgotten.
  const idle = parts.filter((part) =>
    part.kind === "appender"
      ? !ranks.some((rank) => rank.claimed)
      : !connected.has(part.name) && !inAppenders.includes(part.run as never),
  );
  if (idle.length === 0) return;
  const names = idle.map(({ kind, name }) => `${kind} "${name}"`).join(", ");
  const advice = `${idle[0]?.kind}("${idle[0]?.name}").connect("*")`;
  const message = `Registered but never connected, so without effect: ${names}. Add a rule such as ${advice}.`;
  engine.failures.report(new PatchlogError("NEVER_CONNECTED", message));
}

/** The public functions of an engine. */
export function createCoreManager(engine: Engine): CoreManager {
  const { hub, transactions, failures } = engine;
  const getLog = createGetLog(hub);
  const drain = (reason: "flush" | "shutdown") => (options?: DeadlineOptions) => {
    const { ms = DEFAULT_DEADLINE_MS } = checkOptions(`${reason}()`, options, ["ms"]);
    const wait = checkMs(`The ms of ${reason}()`, ms);
    // Inside a transaction it waits for the end, so that it covers the outputs that go live with it.
    return new Promise<boolean>((resolve) =>
      transactions.afterwards(() => resolve(engine.lifeCycle[reason](wait))),
    );
  };

  return {
    getLog,
    // The count of arguments decides, so that an output that is `undefined` by mistake is an error.
    appender(name, ...rest) {
      if (rest.length > 0) registerAppender(engine, name, rest[0] as never, rest[1]);
      return createHandle(engine, "appender", name);
    },
    modifier(name, ...rest) {
      if (rest.length > 0) registerModifier(engine, name, rest[0] as never, rest[1]);
      return createHandle(engine, "modifier", name);
    },
    filter(name, ...rest) {
      checkOptions(`filter "${name}"`, (rest as unknown[])[1] as object, []);
      if (rest.length > 0) registerFilter(engine, name, rest[0] as never);
      return createHandle(engine, "filter", name);
    },
    manipulateLogs(patterns, ...extra: unknown[]) {
      refuseMore("manipulateLogs()", extra);
      return selectLogs(engine, patterns);
    },
    transaction: (fn) => transactions.transaction(fn),
    explain: (name) => explain(transactions.draft, engine.router, getLog(name).name),
    defineLevel: (name, severity) => registerLevel(engine, name, severity),
    withContext(fields, fn) {
      const context = contextWith(hub, checkFields("withContext()", fields));
      return hub.context.run(context, checkFunction("The second argument of withContext()", fn));
    },
    addContext: createAddContext(hub),
    setStartup(options) {
      const { entries, ms, fallback } = checkOptions("setStartup()", options, ["entries", "ms", "fallback"]);
      if (entries !== undefined) checkInteger("The entries of setStartup()", entries, 1);
      const wait = ms === undefined ? undefined : checkMs("The ms of setStartup()", ms);
      if (fallback !== undefined) checkOutput("The fallback of setStartup()", fallback);
      transactions.onCommit(() => {
        if (fallback) engine.setFallback(fallback);
        engine.startup.setLimits(entries, wait);
      });
    },
    flushLogCache: () => transactions.onCommit(() => endStartup(engine)),
    flush: drain("flush"),
    shutdown: drain("shutdown"),
    onError(listener) {
      const undo = (): void => void failures.listeners.delete(listener);
      failures.listeners.set(checkFunction("The argument of onError()", listener), undo);
      return undo;
    },
    stats: () =>
      Object.fromEntries(
        partsOf(transactions.live, "appender").map(
          ({ name, ledger: { written, dropped, errors, queued } }) => [
            name,
            { written, dropped, errors, ...(queued > 0 && { queued }) },
          ],
        ),
      ),
  };
}
