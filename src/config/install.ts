// Reads a configuration object into a rank. The caller drops the transaction if there are problems.

import { expect, fail } from "../checks/options.js";
import { findName } from "../checks/spelling.js";
import { CONNECTION_LEVEL, connectsAtLevels, failAsTooOld } from "../checks/version.js";
import { describe, suggest } from "../checks/wording.js";
import type { Fields } from "../contract/entry.js";
import type { Kind, NamedPart, Recipe } from "../contract/owner.js";
import type { ConfigRank } from "../manager/rank-builder.js";
import type { Handle } from "../manager/types.js";
import { withArticle } from "../manager/wiring.js";
import { isRecord } from "../values/kinds.js";
import type { TypeTable } from "./builtin-types.js";
import { at, type Path, Problem } from "./problem.js";
import {
  anything,
  entriesOf,
  flag,
  isSame,
  level,
  list,
  mapping,
  number,
  patterns,
  type Read,
  type ReadContext,
  type Reader,
  type Readers,
  readAt,
  text,
} from "./readers.js";
import type { TypeFactory } from "./types.js";

export interface InstallSettings {
  readonly builtIn: TypeTable;
  readonly defined: ReadonlyMap<string, TypeFactory>;
  readonly variables: ReadContext["variables"];
  readonly directory: string;
  /** Opens nothing, and calls none of the application's factories. */
  readonly dry: boolean;
  /** If given, a name or type that code might register is passed here, and something stands in for it. */
  warn?(problem: Problem): void;
}

/** Appenders come last, as they may use the others. */
const KINDS = ["modifier", "filter", "appender"] as const;

/** Does for an output, a modifier or a filter that no entry will reach. */
const standIn = () => (): void => {};

const fields: Reader<Fields> = (value, context) => {
  entriesOf(value);
  return anything(value, context) as Fields;
};

/** A name, or `{ name, level }`. */
const connection: Reader<{ name: string; level?: string }> = (value, context) =>
  isRecord(value)
    ? (mapping({ name: text, level }, ["name"])(value, context) as { name: string })
    : { name: text(value, context) };

const ruleShape = () => ({
  logs: patterns,
  connect: list(connection),
  disconnect: list(text),
  level,
  enabled: flag,
  fields,
  captureSite: flag,
});

/** A rule as it was read, with its place. */
export type InstalledRule = Read<ReturnType<typeof ruleShape>> & {
  readonly logs: string[];
  readonly path: Path;
};

/** A `type` with its options, ready to be made. */
interface Described {
  readonly recipe: Recipe;
  make(): unknown;
  /** The keys that belong to its registration rather than to its type. */
  readonly common: Fields;
}

export class Installation {
  readonly problems: Problem[] = [];
  readonly rules: InstalledRule[] = [];

  constructor(
    private readonly writer: ConfigRank,
    private readonly settings: InstallSettings,
    config: unknown,
  ) {
    this.#attempt([], () => this.#install(config, { ...settings, path: [], levels: writer.levels }));
  }

  /** Goes on after a problem, so that one run shows as many as it can. */
  #attempt(path: Path, step: () => void): void {
    try {
      at(path, step);
    } catch (problem) {
      this.problems.push(problem as Problem);
    }
  }

  #install(config: unknown, root: ReadContext): void {
    const { writer } = this;
    expect(isRecord(config), "A configuration", "a mapping with keys such as appenders and rules", config);
    const named = { levels: entriesOf, appenders: entriesOf, modifiers: entriesOf, filters: entriesOf };
    const { rules = [], ...sections } = mapping({ ...named, rules: (value) => value, $schema: text })(
      config,
      root,
    );
    const each = (
      section: keyof typeof named,
      step: (name: string, value: unknown, context: ReadContext) => void,
    ): void => {
      for (const [name, value] of sections[section] ?? []) {
        const path = [section, name];
        this.#attempt(path, () => step(name, value, { ...root, path }));
      }
    };

    each("levels", (name, value, context) => writer.manager.defineLevel(name, number(value, context)));
    writer.clear((kind, name) => sections[`${kind}s`]?.some(([declared]) => declared === name) ?? false);
    // Every name first, so that parts can refer to one another in any order.
    for (const kind of KINDS) each(`${kind}s`, (name) => writer.register(kind, name, standIn()));
    if (this.problems.length > 0) return;
    for (const kind of KINDS) {
      each(`${kind}s`, (name, value, context) => {
        const { recipe, make, common } = this.#readPart(kind, value, context, this.#commonKeys(kind));
        writer.define(kind, name, recipe, make, common, isSame);
      });
    }
    for (const [index, rule] of [rules].flat().entries()) {
      const path = Array.isArray(rules) ? ["rules", index] : ["rules"];
      this.#attempt(path, () => this.#addRule(rule, { ...root, path }));
    }
  }

  #commonKeys(kind: Kind): Readers {
    const nameOf =
      (other: Kind): Reader =>
      (value, context) =>
        this.#find(other, text(value, context), context.path).name;
    /** An appender's own filter or modifier: by name, described in place, or from code as a function. */
    const step =
      (other: "filter" | "modifier"): Reader =>
      (value, context) => {
        if (typeof value === "function") return value;
        if (isRecord(value)) return this.#readPart(other, value, context, {}).make();
        return this.#find(other, text(value, context), context.path).run;
      };
    if (kind !== "appender") return kind === "modifier" ? { before: nameOf(kind) } : {};
    return { level, filter: step("filter"), modifiers: list(step("modifier")), otherwise: nameOf(kind) };
  }

  #readPart(kind: Kind, value: unknown, context: ReadContext, commonKeys: Readers): Described {
    const { builtIn, defined, dry, directory } = this.settings;
    const known = [...Object.keys(builtIn).filter((name) => builtIn[name]?.kind === kind), ...defined.keys()];
    const written = entriesOf(value).find(([key]) => key === "type")?.[1];
    if (written === undefined || written === null)
      fail(`The key "type" is missing. Types: ${known.join(", ")}.`);
    const word = readAt("type", written, context, text);
    const name = findName([...Object.keys(builtIn), ...defined.keys()], word) ?? "";
    const [factory, path] = [defined.get(name), [...context.path, "type"]];
    const type = factory ? undefined : builtIn[name];
    if (type && type.kind !== kind)
      throw new Problem(path, `"${name}" makes ${withArticle(type.kind)}, not ${withArticle(kind)}.`);
    if (!name) this.#missing(path, `No type named ${describe(word)}. ${suggest(word, known, "Types")}`);

    const read = mapping(
      { type: text, ...type?.shape, ...commonKeys },
      type?.required,
      type ? undefined : anything,
    );
    const entries = Object.entries(read(value, context)).filter(([key]) => key !== "type");
    const pick = (common: boolean): Fields =>
      Object.fromEntries(entries.filter(([key]) => Object.hasOwn(commonKeys, key) === common));
    const own = pick(false);
    const target = (own.dumpOn as Fields | undefined)?.to;
    if (type && typeof target === "string") this.#find("appender", target, [...context.path, "dumpOn", "to"]);
    const make = (): unknown => {
      if (!dry || (type && !type.check))
        return type ? type.create(own as never) : factory?.(own, { directory });
      type?.check?.(own as never);
      return standIn();
    };
    return { recipe: type ? [name, own] : [factory, own, directory], make, common: pick(true) };
  }

  #missing(path: Path, message: string): void {
    if (!this.settings.warn) throw new Problem(path, message);
    this.settings.warn(new Problem(path, `${message} That is fine only if the application registers it.`));
  }

  /** A registered part of one kind, or of any. */
  #find(kind: Kind | undefined, name: string, path: Path): NamedPart {
    const { writer } = this;
    const part = writer.parts.find((other) => other.name === name);
    if (part) {
      at(path, () => writer.manager[kind ?? part.kind](name));
      return part;
    }
    const names = writer.parts.flatMap((other) => (other.kind === (kind ?? other.kind) ? other.name : []));
    this.#missing(
      path,
      `No ${kind ?? "appender, modifier or filter"} named ${describe(name)}. ${suggest(name, names, "Registered")}`,
    );
    writer.register(kind ?? "appender", name, standIn());
    return this.#find(kind, name, path);
  }

  #addRule(value: unknown, context: ReadContext): void {
    const { manager } = this.writer;
    const shape = ruleShape();
    const rule = { ...mapping(shape, ["logs"])(value, context), path: context.path } as InstalledRule;
    const { logs, path, ...actions } = rule;
    if (Object.keys(actions).length === 0)
      fail(`This rule does nothing. Add one of: ${Object.keys(shape).slice(1).join(", ")}.`);
    const both = rule.connect?.find(({ name }) => rule.disconnect?.includes(name));
    if (both) fail(`This rule both connects and disconnects ${describe(both.name)}.`);

    const change = (verb: string, index: number, name: string, step: (handle: Handle) => void): void => {
      const place = Array.isArray((value as Fields)[verb]) ? [...path, verb, index] : [...path, verb];
      at(place, () => step(manager[this.#find(undefined, name, place).kind](name)));
    };
    for (const [index, { name, level }] of (rule.connect ?? []).entries())
      change("connect", index, name, (handle) => {
        if (level !== undefined && !connectsAtLevels(manager)) failAsTooOld(CONNECTION_LEVEL);
        handle.connect(logs, level === undefined ? undefined : { level });
      });
    for (const [index, name] of (rule.disconnect ?? []).entries())
      change("disconnect", index, name, (handle) => handle.disconnect(logs));
    const selection = manager.manipulateLogs(logs);
    if (rule.level !== undefined) selection.setLevel(rule.level);
    if (rule.enabled !== undefined) selection[rule.enabled ? "enable" : "disable"]();
    if (rule.captureSite !== undefined) selection.captureSite(rule.captureSite);
    for (const [key, item] of Object.entries(rule.fields ?? {}))
      selection.setFields({ [key]: item ?? undefined });
    this.rules.push(rule);
  }
}
