// The path of one entry, top to bottom.

import type { Entry, Fields, Site } from "../contract/entry.js";
import type { Cached, Hub, Origin, Route } from "../contract/hub.js";
import { counts, type Filter, type FilterInput, hides, type Modifier, traitsOf } from "../contract/parts.js";
import { noteStack } from "../log/cache.js";
import { enter } from "../log/enter.js";
import { LayeredEntry, plain, stack, takesLayers } from "../log/layers.js";
import { copyFields, mergeFields } from "../values/fields.js";
import type { Failures } from "./failures.js";
import type { Override } from "./override.js";
import type { ResolvedRoute, Target } from "./resolve.js";
import { parseSite } from "./site.js";
import { runFilter, runModifier, watched } from "./steps.js";
import type { AppenderPart } from "./wiring.js";

/** What routes need from their manager. */
export interface RouteHost {
  readonly hub: Hub;
  readonly failures: Failures;
  readonly fallback: { readonly appender: AppenderPart };
  /** While an entry is being written by `#offerOnce`, the appenders that take it. */
  takers: readonly AppenderPart[] | undefined;
  shortenPath(file: string): string;
  /** The route that a log has now. */
  liveRoute(log: string): ManagedRoute;
}

/** A route as its manager uses it. */
export type ManagedRoute = Route & Pick<LiveRoute, "replay" | "under">;

const NO_FIELDS: Fields = {};

/** A log's route, at work. The level and on/off rules have been applied through `min` before it is called. */
export class LiveRoute implements Route {
  constructor(
    readonly resolved: ResolvedRoute,
    protected readonly host: RouteHost,
    readonly min = resolved.min,
  ) {}

  /** Takes a call. Its fields stay in their layers for as long as only built-in parts see them. */
  write(
    log: string,
    level: string,
    severity: number,
    msg: string,
    own: Fields | undefined,
    bound: Fields | undefined,
    origin: Origin | undefined,
  ): void {
    const { fields, filters, targets } = this.resolved;
    const { context, thread } = this.host.hub;
    // Several formats would each run the caller's getters.
    const last = own === undefined ? NO_FIELDS : targets.length > 1 ? copyFields(own) : own;
    const layers = stack(fields, context.getStore()?.fields, bound, last);
    const site = typeof origin === "object" ? origin : undefined;
    const entry = new LayeredEntry(Date.now(), level, severity, log, msg, thread, site, layers, fields);
    if (filters.length > 0 && !this.passes(entry)) return;
    this.deliver(site || !this.resolved.site ? entry : this.#locate(plain(entry), origin));
  }

  /** Takes a plain entry: one with lazy arguments, or from another thread or an older copy of patchlog. */
  send(early: Entry, complete?: () => Entry, origin?: Origin): void {
    const entry = this.#inherit(early);
    if (this.passes(entry)) this.deliver(this.#locate(complete ? this.#inherit(complete()) : entry, origin));
  }

  /** Takes an entry from the startup cache. */
  replay({ entry, eager, trace }: Cached): void {
    if (entry.severity < this.min || !this.passes(this.#inherit(eager))) return;
    const site = trace && this.resolved.site ? parseSite(trace, this.host.shortenPath) : undefined;
    this.deliver(this.#locate(this.#inherit(entry), site));
  }

  /** The route where these overrides hold, for a filter's note of entries that went that way. */
  under(_holding: readonly Override[]): LiveRoute {
    return this;
  }

  /** Runs the modifiers, and offers the result to the targets. */
  deliver(original: Entry): void {
    const { modifiers } = this.resolved;
    const { failures, hub } = this.host;
    let entry: Entry | undefined = original;
    for (const part of modifiers) {
      entry = runModifier(failures, part, part.run, entry, hub.levels);
      if (!entry) return;
    }
    this.offer(entry, original);
  }

  protected offer(entry: Entry, _original: Entry): void {
    const { targets, overlaps } = this.resolved;
    if (overlaps) {
      this.#offerOnce(entry);
      return;
    }
    for (const target of targets) if (this.#takes(target, entry)) writeTo(this.host, target.appender, entry);
  }

  #inherit(entry: Entry): Entry {
    const { fields } = this.resolved;
    return fields ? { ...entry, fields: mergeFields([fields, entry.fields]) } : entry;
  }

  /** `isWatched` says that only a tail would get the entry. */
  protected passes(entry: Entry, isWatched = false): boolean {
    const writeNote = (note: Entry): void =>
      enter(this.host.hub, note.log, () =>
        this.host.liveRoute(note.log).under(this.resolved.holding).deliver(note),
      );
    return this.resolved.filters.every((part) => {
      if (isWatched && counts(part.run)) return true;
      const input = isWatched ? watched(filterInputOf(entry)) : inputFor(part.run, entry);
      return runFilter(this.host.failures, part, part.run, input, writeNote);
    });
  }

  #locate(entry: Entry, origin: Origin | undefined): Entry {
    if (typeof origin !== "function") return origin ? withSite(entry, origin) : entry;
    const site = this.resolved.site ? parseSite(noteStack(origin), this.host.shortenPath) : undefined;
    return site ? withSite(entry, site) : entry;
  }

  #takes({ appender, min }: Target, entry: Entry): boolean {
    return (
      entry.severity >= min &&
      (!appender.filter || this.passesOwn(appender, appender.filter as Filter, entry))
    );
  }

  protected passesOwn(appender: AppenderPart, filter: Filter, entry: Entry): boolean {
    const writeNote = (note: Entry): void =>
      enter(this.host.hub, note.log, () => appender.ledger.forward(appender.name, note));
    return runFilter(
      this.host.failures,
      appender,
      filter,
      takesLayers(filter) ? entry : plain(entry),
      writeNote,
    );
  }

  /** For targets that lead to others: by `otherwise`, by a dump, or because they are shut down. No appender is asked twice. */
  #offerOnce(entry: Entry): void {
    const asked = new Set<AppenderPart>();
    const closed: AppenderPart[] = [];
    const takers: AppenderPart[] = [];
    for (let target of this.resolved.targets as (Target | undefined)[]) {
      for (; target && !asked.has(target.appender); target = target.otherwise) {
        asked.add(target.appender);
        if (!this.#takes(target, entry)) continue;
        if (target.appender.closed) closed.push(target.appender);
        // What a recorder dumps should come before the entry that set it off.
        else if (traitsOf(target.appender.output)?.asksTakers) takers.unshift(target.appender);
        else takers.push(target.appender);
        break;
      }
    }
    if (closed.length > 0) takers.push(standInFor(closed, this.host.fallback.appender));
    const outer = this.host.takers;
    this.host.takers = takers;
    try {
      for (const appender of takers) writeTo(this.host, appender, entry);
    } finally {
      this.host.takers = outer;
    }
  }
}

/** Modifiers that hide all that any of these appenders' own would. */
export function modifiersOfAll(appenders: readonly AppenderPart[]): Modifier[] {
  const all = [...new Set(appenders.flatMap(({ modifiers }) => modifiers))];
  if (appenders.filter(({ modifiers }) => modifiers.length > 0).length < 2) return all;
  // Redactors go first and last, so that one appender's modifier cannot move a secret past another's redactor.
  const redactors = all.filter(hides);
  return [...redactors, ...all, ...redactors];
}

/** The fallback log in the place of appenders that are shut down. */
export const standInFor = (closed: AppenderPart[], fallback: AppenderPart): AppenderPart => ({
  ...fallback,
  modifiers: [...modifiersOfAll(closed), ...fallback.modifiers],
});

/** Runs an appender's own modifiers and writes to its output. */
export function writeTo(host: RouteHost, appender: AppenderPart, original: Entry): void {
  let entry: Entry | undefined = original;
  for (const modifier of appender.modifiers) {
    // One of the application's may edit in place, which must reach this output, and no other.
    if (!traitsOf(modifier)) entry = { ...plain(entry), fields: { ...entry.fields } };
    entry = runModifier(host.failures, appender, modifier, entry, host.hub.levels);
    if (!entry) return;
  }
  appender.ledger.write(appender.output, entry);
}

/** A built-in filter sees the message too, also one of another copy. */
const inputFor = (filter: Filter, entry: Entry): FilterInput =>
  takesLayers(filter) ? entry : traitsOf(filter) ? plain(entry) : filterInputOf(entry);

const filterInputOf = ({ time, level, severity, log, fields, thread }: Entry): FilterInput => ({
  time,
  level,
  severity,
  log,
  fields,
  thread,
});

/** Spelt out, which is several times as fast as a spread that adds a key. */
function withSite({ time, level, severity, log, msg, fields, thread }: Entry, site: Site): Entry {
  return { time, level, severity, log, msg, fields, thread, site };
}
