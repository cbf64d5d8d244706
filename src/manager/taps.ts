// A tap is a temporary appender that stands outside the wiring: it takes entries whatever the level and on/off
// rules say, and makes no difference to the other appenders.

import type { Entry } from "../contract/entry.js";
import { counts, type Filter, hides, type Modifier, type Output, traitsOf } from "../contract/parts.js";
import { plain } from "../log/layers.js";
import { LiveRoute, modifiersOfAll, type RouteHost, writeTo } from "./dispatch.js";
import type { AppenderLedger } from "./ledger.js";
import type { PartIndex } from "./part-index.js";
import { appenderNamed, type ResolvedRoute, type Target } from "./resolve.js";
import { watched } from "./steps.js";
import { type AppenderPart, partsOf, type Wiring } from "./wiring.js";

export interface Tap {
  /** The lowest severity that it takes from a log, whose appenders take entries from `writtenFrom` up. */
  minFor(log: string, writtenFrom: number): number;
  readonly output: Output;
  readonly ledger: AppenderLedger;
}

/** Every appender that the log's entries can reach. */
function appendersBehind(wiring: Wiring, index: PartIndex, { targets }: ResolvedRoute): AppenderPart[] {
  const reached = new Set(targets.map(({ appender }) => appender));
  // The set grows as it is walked.
  for (const { otherwise, output } of reached)
    for (const name of [otherwise, ...(traitsOf(output)?.appenders ?? [])]) {
      const part = appenderNamed(wiring, index, name);
      if (part) reached.add(part);
    }
  return [...reached];
}

/** For a log that reaches no registered appender: every redactor, and all that may hide something for any appender. */
function allThatMayHide(wiring: Wiring, appenders: AppenderPart[]): Modifier[] {
  const redactors = partsOf(wiring, "modifier").flatMap(({ run }) => (hides(run) ? [run] : []));
  return [...redactors, ...modifiersOfAll(appenders).filter((run) => hides(run) !== false)];
}

/** The route of a log that is being tapped. Other routes pay nothing for this. */
class TappedRoute extends LiveRoute {
  /** What the appenders' filters have said of the entry in hand, so that none is asked twice. */
  #verdicts = new Map<AppenderPart, boolean>();

  /** A tap gets no entry that all of `judges` would turn away by their own filters. */
  constructor(
    resolved: ResolvedRoute,
    host: RouteHost,
    private readonly taps: readonly Target[],
    private readonly judges: readonly AppenderPart[],
  ) {
    super(resolved, host, Math.min(resolved.min, ...taps.map(({ min }) => min)));
  }

  protected override passes(entry: Entry): boolean {
    return super.passes(entry, entry.severity < this.resolved.min);
  }

  protected override passesOwn(appender: AppenderPart, filter: Filter, entry: Entry): boolean {
    const verdicts = this.#verdicts;
    const verdict = super.passesOwn(appender, filter, entry);
    verdicts.set(appender, verdict);
    return verdict;
  }

  protected override offer(entry: Entry, original: Entry): void {
    const [outer, verdicts] = [this.#verdicts, new Map<AppenderPart, boolean>()];
    this.#verdicts = verdicts;
    // By the level of the call: a modifier may have raised that of an entry that was made for the tap alone.
    if (original.severity >= this.resolved.min) super.offer(entry, original);
    this.#verdicts = outer;
    const taps = this.taps.filter(({ min }) => entry.severity >= min);
    const wouldTake = (appender: AppenderPart): boolean => {
      const filter = appender.filter as Filter | undefined;
      if (!filter || counts(filter)) return true;
      return verdicts.get(appender) ?? super.passesOwn(appender, filter, watched(plain(entry)));
    };
    if (taps.length === 0 || (this.judges.length > 0 && !this.judges.some(wouldTake))) return;
    for (const { appender } of taps) writeTo(this.host, appender, entry);
  }
}

/** The route for a log that some of the taps take, and else nothing. */
export function tappedRoute(
  wiring: Wiring,
  resolved: ResolvedRoute,
  host: RouteHost & { readonly index: PartIndex },
  taps: Iterable<Tap>,
  log: string,
): LiveRoute | undefined {
  const takers = [...taps]
    .map((tap) => ({ ...tap, min: tap.minFor(log, resolved.min) }))
    .filter(({ min }) => min < Infinity);
  const reached = appendersBehind(wiring, host.index, resolved);
  // What is relayed is shown by a tap where it arrives, after its modifiers.
  if (takers.length === 0 || reached.some(({ output }) => traitsOf(output)?.relays)) return undefined;
  const isReached = reached.some((part) => host.index.find(part.name) === part);
  const judges = isReached ? reached : partsOf(wiring, "appender");
  const modifiers = isReached ? modifiersOfAll(reached) : allThatMayHide(wiring, [...judges, ...reached]);
  const targets = takers.map(
    ({ output, ledger, min }): Target => ({
      appender: { kind: "appender", name: "tail", output, ledger, modifiers },
      min,
      otherwise: undefined,
    }),
  );
  return new TappedRoute(resolved, host, targets, judges);
}
