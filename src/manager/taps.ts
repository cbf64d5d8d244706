// A tap is a temporary appender that stands outside the wiring: it takes entries whatever the level and on/off
// rules say, and makes no difference to the other appenders.

import type { Entry } from "../contract/entry.js";
import { counts, hides, type Modifier, type Output, traitsOf } from "../contract/parts.js";
import { LiveRoute, modifiersOfAll, type RouteHost, writeTo } from "./dispatch.js";
import type { AppenderLedger } from "./ledger.js";
import type { ResolvedRoute, Target } from "./resolve.js";
import { type AppenderPart, type FilterPart, partsOf, type Wiring } from "./wiring.js";

export interface Tap {
  /** The lowest severity that it takes from a log. */
  minFor(log: string): number;
  readonly output: Output;
  readonly ledger: AppenderLedger;
}

/** Every appender that the log's entries can reach. */
function appendersBehind(wiring: Wiring, { targets }: ResolvedRoute): AppenderPart[] {
  const reached = new Set(targets.map(({ appender }) => appender));
  // The set grows as it is walked.
  for (const { otherwise, output } of reached) {
    const names = [otherwise, ...(traitsOf(output)?.appenders ?? [])];
    for (const part of [...partsOf(wiring, "appender"), ...wiring.erased])
      if (names.includes(part.name)) reached.add(part);
  }
  return [...reached];
}

/** A log that reaches no registered appender gets all that may hide something for any of them, and every redactor. */
function modifiersFor(wiring: Wiring, reached: AppenderPart[]): Modifier[] {
  const registered = partsOf(wiring, "appender");
  if (reached.some((part) => registered.includes(part))) return modifiersOfAll(reached);
  const redactors = partsOf(wiring, "modifier").flatMap(({ run }) => (hides(run) ? [run] : []));
  return [...redactors, ...modifiersOfAll([...registered, ...reached]).filter((run) => hides(run) !== false)];
}

/** The route of a log that is being tapped. Other routes pay nothing for this. */
class TappedRoute extends LiveRoute {
  readonly #taps: readonly Target[];
  /** The filters that an entry for the tap alone goes through. */
  readonly #harmless: readonly FilterPart[];

  constructor(resolved: ResolvedRoute, host: RouteHost, taps: readonly Target[]) {
    super(resolved, host, Math.min(resolved.min, ...taps.map(({ min }) => min)));
    this.#taps = taps;
    this.#harmless = resolved.filters.filter(({ run }) => !counts(run));
  }

  protected override passes(entry: Entry): boolean {
    return super.passes(entry, entry.severity >= this.resolved.min ? this.resolved.filters : this.#harmless);
  }

  protected override offer(entry: Entry, original: Entry): void {
    // By the level of the call: a modifier may have raised that of an entry that was made for the tap alone.
    if (original.severity >= this.resolved.min) super.offer(entry, original);
    for (const { appender, min } of this.#taps)
      if (entry.severity >= min) writeTo(this.host, appender, entry);
  }
}

/** The route for a log that some of the taps take, and else nothing. */
export function tappedRoute(
  wiring: Wiring,
  resolved: ResolvedRoute,
  host: RouteHost,
  taps: Iterable<Tap>,
  log: string,
): LiveRoute | undefined {
  const reached = appendersBehind(wiring, resolved);
  // Such entries are shown by a tap where they arrive, after its modifiers.
  if (reached.some(({ output }) => traitsOf(output)?.relays)) return undefined;
  const targets = [...taps].flatMap(({ minFor, output, ledger }): Target[] => {
    const min = minFor(log);
    if (min === Infinity) return [];
    const modifiers = modifiersFor(wiring, reached);
    return [
      { appender: { kind: "appender", name: "tail", output, ledger, modifiers }, min, otherwise: undefined },
    ];
  });
  return targets.length > 0 ? new TappedRoute(resolved, host, targets) : undefined;
}
