// Resolves the rules for one log name. This runs once per log and change, never per entry.

import { thresholdOf } from "../checks/options.js";
import type { Fields } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import { type Modifier, type Output, traitsOf } from "../contract/parts.js";
import { INFO, WARN } from "../log/levels.js";
import { OWN_LOG } from "../log/note.js";
import { put } from "../values/fields.js";
import type { FallbackLog } from "./fallback.js";
import { gatesOf } from "./gates.js";
import type { Override } from "./override.js";
import type { PartIndex } from "./part-index.js";
import {
  type AppenderPart,
  type FilterPart,
  levelOfAppender,
  type ModifierPart,
  type Part,
  valueFor,
  type Wiring,
} from "./wiring.js";

/** An appender as one log sees it. */
export interface Target {
  readonly appender: AppenderPart;
  /** The lowest severity that it takes from this log. */
  min: number;
  /** Where entries go that it turns away. */
  readonly otherwise: Target | undefined;
}

/** All that the rules say of one log. */
export interface ResolvedRoute {
  /** The lowest severity that any target takes. */
  readonly min: number;
  readonly fields: Fields | undefined;
  readonly site: boolean;
  readonly filters: readonly FilterPart[];
  readonly modifiers: readonly ModifierPart[];
  readonly targets: readonly Target[];
  /** Whether two targets may lead to one output, so that deliveries need remembering. */
  readonly overlaps: boolean;
  /** The overrides with conditions that it was resolved under. */
  readonly holding: readonly Override[];
}

/** What a route depends on besides the wiring. */
export interface Surroundings {
  readonly hub: Hub;
  readonly fallback: FallbackLog;
  readonly index: PartIndex;
}

/** What else a route can depend on. */
export interface Circumstances {
  /** The overrides whose conditions hold. */
  readonly holding?: readonly Override[];
  /** The severity that an adapter's logger demands by itself, unless an override gives a level. */
  readonly floor?: number | undefined;
}

function inheritedFields(wiring: Wiring, keys: readonly string[], log: string): Fields | undefined {
  let fields: Fields | undefined;
  for (const key of keys) {
    const value = valueFor(wiring, `field:${key}`, log);
    if (value === undefined) continue;
    fields ??= {};
    put(fields, key, value);
  }
  return fields;
}

/** Whether an appender, or an output or appender that it passes entries on to, shows call sites. */
function showsSite(index: PartIndex, appender: Part | undefined, seen = new Set<Part>()): boolean {
  if (appender?.kind !== "appender" || seen.has(appender)) return false;
  seen.add(appender);
  const shows = (part: Output | Modifier): boolean => {
    const { site = false, outputs = [], appenders = [] } = traitsOf(part) ?? {};
    return site || outputs.some(shows) || appenders.some((name) => showsSite(index, index.find(name), seen));
  };
  return shows(appender.output) || appender.modifiers.some(shows);
}

/** If no appender takes warnings, patchlog's notes go to those that take the most. One for alerts is so spared them. */
function admitNotes(targets: Target[]): void {
  const lowest = Math.min(...targets.map(({ min }) => min));
  for (const target of targets)
    if (target.min === lowest && lowest < Infinity) target.min = Math.min(lowest, WARN);
}

/** The appender of this name, or what is left of an erased one. */
export function appenderNamed(
  wiring: Wiring,
  index: PartIndex,
  name: string | undefined,
): AppenderPart | undefined {
  const part = name === undefined ? undefined : index.find(name);
  return part?.kind === "appender" ? part : wiring.erased.find((erased) => erased.name === name);
}

export function resolveRoute(
  wiring: Wiring,
  around: Surroundings,
  log: string,
  { holding = [], floor: ownFloor }: Circumstances = {},
): ResolvedRoute {
  const { levels } = around.hub;
  const index = around.index.of(wiring);
  const gates = gatesOf(wiring, levels, log, holding);
  const gate = gates.all;
  const floor = gates.isOverridden ? -Infinity : (ownFloor ?? -Infinity);
  const reachable: Target[] = [];
  const fallback = (): Target => {
    const target = {
      appender: around.fallback.appender,
      min: Math.max(around.fallback.min, gate ?? -Infinity, floor),
      otherwise: undefined,
    };
    reachable.push(target);
    return target;
  };
  const targetOf = (appender: AppenderPart, before: AppenderPart[] = []): Target => {
    const own = thresholdOf(levels, levelOfAppender(wiring, appender, log));
    const min = gates.own.get(appender.name) ?? Math.max(own ?? gate ?? INFO, gate ?? -Infinity, floor);
    // An `otherwise` that has been erased must not hide an error, so the fallback log stands in for it.
    const next = appenderNamed(wiring, index, appender.otherwise);
    const target: Target = {
      appender,
      min: wiring.erased.includes(appender) ? Math.max(min, around.fallback.min) : min,
      otherwise: next && !before.includes(next) ? targetOf(next, [...before, appender]) : undefined,
    };
    reachable.push(target);
    return target;
  };

  const connected = index.mayConnect(log).filter((part) => valueFor(wiring, `part:${part.name}`, log));
  const targets = connected.filter((part) => part.kind === "appender").map((part) => targetOf(part));
  if (targets.length === 0 && !valueFor(wiring, "claimed", log)) targets.push(fallback());
  if (log === OWN_LOG && gate === undefined) admitNotes(reachable);
  const modifiers = connected.filter((part) => part.kind === "modifier");
  const needsSite = (): boolean =>
    modifiers.some(({ run }) => traitsOf(run)?.site) ||
    reachable.some(({ appender }) => showsSite(index, appender));
  return {
    min: reachable.reduce((min, target) => Math.min(min, target.min), Infinity),
    fields: inheritedFields(wiring, index.fieldKeys, log),
    site: (valueFor(wiring, "site", log) as boolean | undefined) ?? needsSite(),
    filters: connected.filter((part) => part.kind === "filter"),
    modifiers,
    targets,
    holding,
    overlaps:
      reachable.length > targets.length ||
      reachable.some(({ appender }) => appender.closed || traitsOf(appender.output)?.asksTakers),
  };
}

const isSameTarget = (a: Target | undefined, b: Target | undefined): boolean =>
  a === b || (a?.appender === b?.appender && a?.min === b?.min && isSameTarget(a?.otherwise, b?.otherwise));

/** True only if two routes do the same. Those with inherited fields are not compared. */
export function isSameRoute(a: ResolvedRoute, b: ResolvedRoute): boolean {
  const same = <T>(
    left: readonly T[],
    right: readonly T[],
    equal: (a: T, b: T) => boolean = Object.is,
  ): boolean => left.length === right.length && left.every((item, index) => equal(item, right[index] as T));
  return (
    !a.fields &&
    !b.fields &&
    a.site === b.site &&
    same(a.holding, b.holding) &&
    same(a.filters, b.filters) &&
    same(a.modifiers, b.modifiers) &&
    same(a.targets, b.targets, isSameTarget)
  );
}
