// The path of one entry, top to bottom.

import type { Entry, Site } from "../contract/entry.js";
import type { Cached, Origin, Route } from "../contract/hub.js";
import type { Filter } from "../contract/parts.js";
import { noteStack } from "../log/cache.js";
import type { Failures } from "./failures.js";
import type { ResolvedRoute, Target } from "./resolve.js";
import { parseSite } from "./site.js";
import { runFilter, runModifier } from "./steps.js";
import type { AppenderPart } from "./wiring.js";

/** What routes need from their manager. */
export interface RouteHost {
  readonly failures: Failures;
  readonly levels: ReadonlyMap<string, number>;
  readonly fallback: AppenderPart;
  shortenPath(file: string): string;
  /** The route that a log has now. */
  liveRoute(log: string): LiveRoute;
}

/** A log's route, at work. The level and on/off rules have been applied through `min` before it is called. */
export class LiveRoute implements Route {
  readonly min: number;
  readonly resolved: ResolvedRoute;
  readonly #host: RouteHost;

  constructor(resolved: ResolvedRoute, host: RouteHost) {
    this.min = resolved.min;
    this.resolved = resolved;
    this.#host = host;
  }

  send(early: Entry, complete?: () => Entry, origin?: Origin): void {
    let entry = this.#inherit(early);
    if (this.resolved.filters.length > 0 && !this.#passes(entry)) return;
    if (complete) entry = this.#inherit(complete());
    if (typeof origin === "object") entry = withSite(entry, origin);
    else if (origin && this.resolved.site) entry = this.#locate(entry, noteStack(origin));
    this.deliver(entry);
  }

  /** Sends an entry that was made earlier or elsewhere. */
  replay({ entry, eager, trace }: Cached): void {
    if (entry.severity < this.min || !this.#passes(this.#inherit(eager))) return;
    const whole = this.#inherit(entry);
    this.deliver(trace && this.resolved.site ? this.#locate(whole, trace) : whole);
  }

  /** Runs the modifiers, and offers the result to each target. */
  deliver(original: Entry): void {
    const { modifiers, targets, overlaps } = this.resolved;
    const { failures, levels } = this.#host;
    let entry: Entry | undefined = original;
    for (const part of modifiers) {
      entry = runModifier(failures, part, part.run, entry, levels);
      if (!entry) return;
    }
    if (overlaps) {
      this.#offerOnce(entry);
      return;
    }
    for (const target of targets) if (this.#takes(target, entry)) writeTo(this.#host, target.appender, entry);
  }

  #inherit(entry: Entry): Entry {
    const { fields } = this.resolved;
    return fields ? { ...entry, fields: { ...fields, ...entry.fields } } : entry;
  }

  #passes({ time, level, severity, log, fields, thread }: Entry): boolean {
    const input = { time, level, severity, log, fields, thread };
    const writeNote = (note: Entry): void => this.#host.liveRoute(note.log).deliver(note);
    return this.resolved.filters.every((part) =>
      runFilter(this.#host.failures, part, part.run, input, writeNote),
    );
  }

  #locate(entry: Entry, trace: { stack?: string }): Entry {
    const site = parseSite(trace, this.#host.shortenPath);
    return site ? withSite(entry, site) : entry;
  }

  #takes({ appender, min }: Target, entry: Entry): boolean {
    return entry.severity >= min && (!appender.filter || this.#passesOwn(appender, entry));
  }

  #passesOwn(appender: AppenderPart, entry: Entry): boolean {
    const writeNote = (note: Entry): void => appender.ledger.forward(appender.name, note);
    return runFilter(this.#host.failures, appender, appender.filter as Filter, entry, writeNote);
  }

  /** For targets that lead to others, by `otherwise` or because they are shut down. No appender is asked twice. */
  #offerOnce(entry: Entry): void {
    const asked = new Set<AppenderPart>();
    const closed: AppenderPart[] = [];
    for (let target of this.resolved.targets as (Target | undefined)[]) {
      for (; target && !asked.has(target.appender); target = target.otherwise) {
        asked.add(target.appender);
        if (!this.#takes(target, entry)) continue;
        if (target.appender.closed) closed.push(target.appender);
        else writeTo(this.#host, target.appender, entry);
        break;
      }
    }
    if (closed.length > 0) writeTo(this.#host, standInFor(closed, this.#host.fallback), entry);
  }
}

/** The fallback log in the place of appenders that are shut down. It hides all that any of them would have. */
export const standInFor = (closed: AppenderPart[], fallback: AppenderPart): AppenderPart => ({
  ...fallback,
  modifiers: [...new Set([...closed, fallback].flatMap(({ modifiers }) => modifiers))],
});

/** Runs an appender's own modifiers and writes to its output. */
export function writeTo(host: RouteHost, appender: AppenderPart, original: Entry): void {
  let entry: Entry | undefined = original;
  for (const modifier of appender.modifiers) {
    entry = runModifier(host.failures, appender, modifier, entry, host.levels);
    if (!entry) return;
  }
  appender.ledger.write(appender.output, entry);
}

/** Spelt out, which is several times as fast as a spread that adds a key. */
function withSite({ time, level, severity, log, msg, fields, thread }: Entry, site: Site): Entry {
  return { time, level, severity, log, msg, fields, thread, site };
}
