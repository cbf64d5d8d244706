// The route of a log that an override with conditions is about. It picks among ordinary routes, one for each set of
// overrides that hold. Other logs pay nothing for this.

import type { Entry, Fields } from "../contract/entry.js";
import type { Cached, Hub, Origin } from "../contract/hub.js";
import { valueAt } from "../formats/lookup.js";
import type { Condition } from "./conditions.js";
import type { LiveRoute, ManagedRoute } from "./dispatch.js";
import type { Override } from "./override.js";

const MAX_VARIANTS = 64;

/** These fields are patchlog's own copies, and so have no getters. */
const valueIn = (fields: Fields | undefined, { key, isSimple }: Condition): unknown =>
  isSimple ? fields?.[key] : valueAt(fields, key);

function holdsIn(condition: Condition, bound?: Fields, context?: Fields, inherited?: Fields): boolean {
  let value = valueIn(bound, condition);
  if (value === undefined) value = valueIn(context, condition);
  if (value === undefined) value = valueIn(inherited, condition);
  return condition.holds(value);
}

export class ConditionalRoute implements ManagedRoute {
  readonly min: number;
  /** Where none of the overrides holds. */
  readonly #base: LiveRoute;
  /** By the places of the overrides that hold. */
  readonly #variants = new Map<string, LiveRoute>();
  /** Set while conditions are tested, as a getter may log. */
  #isTesting = false;

  /** `lowest` is the lowest severity that the overrides could let through. */
  constructor(
    private readonly hub: Hub,
    private readonly overrides: readonly Override[],
    lowest: number,
    private readonly routeWith: (holding: readonly Override[]) => LiveRoute,
  ) {
    this.#base = routeWith([]);
    this.min = Math.min(this.#base.min, lowest);
  }

  select(bound: Fields | undefined): LiveRoute {
    return this.#routeFor(bound, this.hub.context.getStore()?.fields);
  }

  /** For a log of an older copy, which does not select. */
  write(...call: Parameters<LiveRoute["write"]>): void {
    const [, , severity, , , bound] = call;
    const route = this.select(bound);
    if (severity >= route.min) route.write(...call);
  }

  /** The fields of a whole entry can no longer be told apart, so all of them count. */
  send(entry: Entry, complete?: () => Entry, origin?: Origin): void {
    const route = this.#routeFor(entry.fields);
    if (entry.severity >= route.min) route.send(entry, complete, origin);
  }

  replay(item: Cached): void {
    this.#routeFor(item.eager.fields).replay(item);
  }

  under(holding: readonly Override[]): LiveRoute {
    return this.routeWith(holding);
  }

  #routeFor(bound: Fields | undefined, context?: Fields): LiveRoute {
    const places = this.#isTesting ? "" : this.#placesOfHolding(bound, context);
    if (places === "") return this.#base;
    let route = this.#variants.get(places);
    if (!route) {
      if (this.#variants.size >= MAX_VARIANTS) this.#variants.clear();
      route = this.routeWith(this.overrides.filter((_, place) => places.includes(`(${place})`)));
      this.#variants.set(places, route);
    }
    return route;
  }

  #placesOfHolding(bound: Fields | undefined, context: Fields | undefined): string {
    const { overrides } = this;
    const inherited = this.#base.resolved.fields;
    let places = "";
    this.#isTesting = true;
    try {
      for (let place = 0; place < overrides.length; place++) {
        const { where } = overrides[place] as Override;
        let met = 0;
        while (met < where.length && holdsIn(where[met] as Condition, bound, context, inherited)) met++;
        if (met === where.length) places += `(${place})`;
      }
    } catch {
      // A value that cannot be looked into, such as a revoked proxy, meets no condition.
    }
    this.#isTesting = false;
    return places;
  }
}
