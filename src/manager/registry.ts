// Registers appenders, modifiers, filters and levels. Everything is checked before anything changes.

import { checkFunction, checkOptions, checkThreshold, expect, fail } from "../checks/options.js";
import { describe } from "../checks/wording.js";
import type { Kind } from "../contract/owner.js";
import { type Filter, isOutput, type Modifier, type Output, traitsOf } from "../contract/parts.js";
import { createGetLog, type SitedLog } from "../log/log.js";
import type { LogMethod } from "../log/types.js";
import type { Engine } from "./engine.js";
import type { AppenderOptions, ModifierOptions } from "./types.js";
import { findPart, type PartOf, putPart, requirePart, type Wiring, withArticle } from "./wiring.js";

export function checkOutput(what: string, output: unknown): void {
  expect(isOutput(output), what, "a function, or an object with a write method such as toConsole()", output);
  if ("_writableState" in output && "log" in output)
    fail(`${what} is a winston transport. Wrap it: toTransport(transport).`);
  if ("writableEnded" in output) fail(`${what} is a stream, which takes text. Wrap it: toStream(stream).`);
}

/** Checks that `name` is free for `kind`, and gives the part that it would replace. */
function claimName<K extends Kind>(wiring: Wiring, kind: K, name: unknown): PartOf<K> | undefined {
  if (typeof name !== "string" || name === "") {
    fail(
      `The name of ${withArticle(kind)} must be a string that is not empty; got ${describe(name)}.`,
      "INVALID_NAME",
    );
  }
  const existing = findPart(wiring, name);
  if (existing && existing.kind !== kind) {
    fail(
      `"${name}" is ${withArticle(existing.kind)} already. Erase it, or choose another name.`,
      "NAME_TAKEN",
    );
  }
  return existing as PartOf<K> | undefined;
}

function checkOtherwise(wiring: Wiring, name: string, otherwise: string): void {
  if (otherwise !== name) requirePart(wiring, "appender", otherwise);
  const chain = [name];
  for (let next: string | undefined = otherwise; next !== undefined; ) {
    chain.push(next);
    if (next === name) fail(`The "otherwise" options would form a loop: ${chain.join(" -> ")}.`);
    const part = findPart(wiring, next);
    next = part?.kind === "appender" ? part.otherwise : undefined;
  }
}

export function registerAppender(
  engine: Engine,
  name: string,
  output: Output,
  options?: AppenderOptions,
): void {
  const wiring = engine.transactions.draft;
  const existing = claimName(wiring, "appender", name);
  const owner = `appender "${name}"`;
  checkOutput(`The output of ${owner}`, output);
  const known = ["level", "filter", "modifiers", "otherwise"] as const;
  const { level, filter, modifiers = [], otherwise } = checkOptions(owner, options, known);
  if (level !== undefined) checkThreshold(engine.hub.levels, level);
  if (filter !== undefined) checkFunction(`The filter of ${owner}`, filter);
  expect(Array.isArray(modifiers), `The modifiers of ${owner}`, "a list of functions", modifiers);
  for (const modifier of modifiers) checkFunction(`Each modifier of ${owner}`, modifier);
  if (otherwise !== undefined) checkOtherwise(wiring, name, otherwise);
  for (const other of traitsOf(output)?.appenders ?? []) {
    if (other === name) fail(`The output of ${owner} cannot write to that same appender.`);
    requirePart(wiring, "appender", other);
  }

  const ledger = existing?.ledger ?? engine.createLedger(`The ${owner}`);
  const part = {
    kind: "appender",
    name,
    output,
    ledger,
    level,
    filter,
    modifiers: [...modifiers],
    otherwise,
  } as const;
  engine.transactions.change((draft) => putPart(draft, part));
}

export function registerModifier(
  engine: Engine,
  name: string,
  run: Modifier,
  options?: ModifierOptions,
): void {
  claimName(engine.transactions.draft, "modifier", name);
  checkFunction(`The modifier "${name}"`, run);
  const { before } = checkOptions(`modifier "${name}"`, options, ["before"]);
  if (before === name) fail(`The modifier "${name}" cannot run before itself.`);
  if (before !== undefined) requirePart(engine.transactions.draft, "modifier", before);
  engine.transactions.change((draft) => putPart(draft, { kind: "modifier", name, run }, before));
}

export function registerFilter(engine: Engine, name: string, run: Filter): void {
  claimName(engine.transactions.draft, "filter", name);
  checkFunction(`The filter "${name}"`, run);
  engine.transactions.change((draft) => putPart(draft, { kind: "filter", name, run }));
}

/** Adds a level and its method. */
export function registerLevel(engine: Engine, name: string, severity: number): void {
  if (typeof name !== "string" || !/^\p{L}[\p{L}\p{N}_-]{0,31}$/u.test(name)) {
    fail(`A level name is a word of up to 32 characters; got ${describe(name)}.`, "INVALID_NAME");
  }
  expect(Number.isFinite(severity), `The severity of level "${name}"`, "a number", severity);
  const { levels, methods } = engine.hub;
  const existing = levels.get(name);
  if (existing === severity) return;
  if (existing !== undefined)
    fail(`The level "${name}" exists already, with severity ${existing}.`, "NAME_TAKEN");
  // A log with a `then` would be mistaken for a promise.
  if (name in createGetLog(engine.hub)(name) || name === "then") {
    fail(`A level cannot be named "${name}": that name has another meaning on a log.`, "NAME_TAKEN");
  }

  levels.set(name, severity);
  // As a built-in level's, so that it can be taken off an emitter again.
  const bound = new WeakMap<SitedLog, LogMethod>();
  Object.defineProperty(methods, name, {
    configurable: true,
    get(this: SitedLog): LogMethod {
      const write: LogMethod = bound.get(this) ?? ((...args) => this.$at(write, name, ...args));
      bound.set(this, write);
      return write;
    },
  });
  engine.transactions.onRollback(() => Reflect.deleteProperty(methods, name));
}
