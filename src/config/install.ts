// Reads a configuration into one layer of an engine's wiring, in place of what that layer held.
// The caller supplies the transaction, and drops it if there are problems.
import { describe, expect, fail, isRecord, suggest } from "../log/options.js";
import type { Filter, Modifier, Output } from "../log/parts.js";
import type { Fields } from "../log/types.js";
import type { Engine } from "../manager/engine.js";
import { createHandle, selectLogs } from "../manager/fluent.js";
import { registerAppender, registerFilter, registerLevel, registerModifier } from "../manager/registry.js";
import {
  clearLayer,
  findPart,
  type Kind,
  type Layer,
  type Part,
  type PartOf,
  putPart,
  removePart,
  requirePart,
  withArticle,
} from "../manager/wiring.js";
import type { TypeTable } from "./builtin-types.js";
import { at, type Path, Problem } from "./problem.js";
import {
  anything,
  type Context,
  entriesOf,
  findName,
  flag,
  isSame,
  level,
  list,
  mapping,
  number,
  patterns,
  type Read,
  type Reader,
  readAt,
  type Shape,
  text,
} from "./readers.js";
import type { TypeFactory } from "./types.js";

export interface InstallSettings {
  readonly layer: Layer;
  readonly builtIn: TypeTable;
  readonly defined: ReadonlyMap<string, TypeFactory>;
  readonly variables: Context["variables"];
  readonly directory: string;
  /** Opens nothing, and calls none of the application's factories. */
  readonly dry: boolean;
  /** If given, a name or type that code might register is passed here, and something stands in for it. */
  warn?(problem: Problem): void;
}

const SECTIONS = { modifiers: "modifier", filters: "filter", appenders: "appender" } as const;

const asIs: Reader = (value) => value;
/** Does for an output, a modifier or a filter that no entry will reach. */
const standIn = () => (): void => {};

const fields: Reader<Fields> = (value, context) => {
  entriesOf(value);
  return anything(value, context) as Fields;
};

const RULE = {
  logs: patterns,
  connect: list(text),
  disconnect: list(text),
  level,
  enabled: flag,
  fields,
  captureSite: flag,
};

/** A rule as it was read, with its place. */
export type InstalledRule = Read<typeof RULE> & { readonly logs: string[]; readonly path: Path };

export class Installation {
  readonly problems: Problem[] = [];
  readonly rules: InstalledRule[] = [];
  /** The outputs that were made, which are the caller's to close if the transaction is dropped. */
  readonly opened: Output[] = [];
  readonly #engine: Engine;
  readonly #settings: InstallSettings;
  /** The parts as they were before. */
  readonly #previous: Map<string, Part>;

  constructor(engine: Engine, settings: InstallSettings, config: unknown) {
    this.#engine = engine;
    this.#settings = settings;
    this.#previous = new Map(engine.store.draft.parts.map((part) => [part.name, part]));
    const context = { ...settings, path: [], levels: engine.levels };
    this.#attempt([], () => engine.inLayer(settings.layer, () => this.#install(config, context)));
  }

  /** Goes on after a problem, so that one run shows as many as it can. */
  #attempt(path: Path, step: () => void): void {
    try {
      at(path, step);
    } catch (problem) {
      this.problems.push(problem as Problem);
    }
  }

  #install(config: unknown, root: Context): void {
    expect(isRecord(config), "A configuration", "a mapping with keys such as appenders and rules", config);
    const shape = {
      levels: entriesOf,
      appenders: entriesOf,
      modifiers: entriesOf,
      filters: entriesOf,
      rules: asIs,
      $schema: text,
    };
    const sections = mapping(shape)(config, root);
    const each = (
      section: "levels" | keyof typeof SECTIONS,
      step: (name: string, value: unknown, context: Context) => void,
    ): void => {
      for (const [name, value] of sections[section] ?? []) {
        const path = [section, name];
        this.#attempt(path, () => step(name, value, { ...root, path }));
      }
    };
    const kinds = Object.entries(SECTIONS) as [keyof typeof SECTIONS, Kind][];

    each("levels", (name, value, context) => registerLevel(this.#engine, name, number(value, context)));
    this.#clear((part) =>
      kinds.some(
        ([section, kind]) => part.kind === kind && sections[section]?.some(([name]) => name === part.name),
      ),
    );
    // Every name first, so that parts can refer to one another in any order.
    for (const [section, kind] of kinds) each(section, (name) => this.#register(kind, name, standIn(), {}));
    if (this.problems.length > 0) return;
    for (const [section, kind] of kinds)
      each(section, (name, value, context) => this.#define(kind, name, value, context));

    const { rules = [] } = sections;
    for (const [index, rule] of [rules].flat().entries()) {
      const path = Array.isArray(rules) ? ["rules", index] : ["rules"];
      this.#attempt(path, () => this.#addRule(rule, { ...root, path }));
    }
  }

  /** Drops the layer's rules, and those of its parts that are not declared again. What they hid comes back. */
  #clear(isDeclared: (part: Part) => boolean): void {
    const { store } = this.#engine;
    store.change((wiring) => clearLayer(wiring, this.#settings.layer));
    for (const part of this.#previous.values()) {
      if (part.configured?.layer !== this.#settings.layer) continue;
      const { hides } = part.configured;
      if (!isDeclared(part))
        store.change((wiring) => (hides ? putPart(wiring, hides) : removePart(wiring, part.name)));
      // It keeps its rules from code, but takes its place in the order anew.
      else if (part.kind === "modifier" && !hides)
        store.change((wiring) => ({ ...wiring, parts: wiring.parts.filter((other) => other !== part) }));
    }
  }

  #register(kind: Kind, name: string, made: unknown, options: Fields): void {
    if (kind === "appender") registerAppender(this.#engine, name, made as Output, options);
    else if (kind === "modifier") registerModifier(this.#engine, name, made as Modifier, options);
    else registerFilter(this.#engine, name, made as Filter);
  }

  #define(kind: Kind, name: string, value: unknown, context: Context): void {
    const { store } = this.#engine;
    const common: Record<Kind, Shape> = {
      appender: {
        level,
        filter: this.#step("filter"),
        modifiers: list(this.#step("modifier")),
        otherwise: this.#nameOf("appender"),
      },
      modifier: { before: this.#nameOf("modifier") },
      filter: {},
    };
    const old = this.#previous.get(name);
    const isOwn = old?.configured?.layer === this.#settings.layer;
    const { recipe, make, options } = this.#readPart(kind, value, context, common[kind]);
    const unchanged = isOwn && old.kind === kind && isSame(old.configured?.recipe, recipe);
    const kept = !unchanged
      ? undefined
      : old.kind !== "appender"
        ? old.run
        : old.closed
          ? undefined
          : old.output;
    this.#register(kind, name, kept ?? make(), options);
    const configured = { layer: this.#settings.layer, recipe, hides: isOwn ? old.configured?.hides : old };
    store.change((wiring) => putPart(wiring, { ...requirePart(wiring, kind, name), configured }));
  }

  /** Reads a `type` with its options, and apart from those the `common` keys. */
  #readPart(kind: Kind, value: unknown, context: Context, common: Shape) {
    const { builtIn, defined, dry, directory } = this.#settings;
    const known = [...Object.keys(builtIn).filter((name) => builtIn[name]?.kind === kind), ...defined.keys()];
    const written = entriesOf(value).find(([key]) => key === "type")?.[1];
    if (written === undefined) fail(`The key "type" is missing. Types: ${known.join(", ")}.`);
    const word = readAt("type", written, context, text);
    const name = findName([...Object.keys(builtIn), ...defined.keys()], word) ?? "";
    const [type, factory] = [builtIn[name], defined.get(name)];
    if (type && type.kind !== kind) {
      throw new Problem(
        [...context.path, "type"],
        `"${name}" makes ${withArticle(type.kind)}, not ${withArticle(kind)}.`,
      );
    }
    if (!name)
      this.#missing(
        [...context.path, "type"],
        `No type named ${describe(word)}. ${suggest(word, known, "Types")}`,
      );

    const read = mapping(
      { type: text, ...type?.shape, ...common },
      type?.required,
      type ? undefined : anything,
    );
    const entries = Object.entries(read(value, context)).filter(([key]) => key !== "type");
    const own = Object.fromEntries(entries.filter(([key]) => !Object.hasOwn(common, key)));
    const target = (own.dumpOn as Fields | undefined)?.to;
    if (type && typeof target === "string") this.#find("appender", target, [...context.path, "dumpOn", "to"]);
    const make = (): unknown => {
      if (dry && (!type || type.check)) {
        type?.check?.(own as never);
        return standIn();
      }
      const made = type ? type.create(own as never) : factory?.(own, { directory });
      if (kind === "appender" && made) this.opened.push(made as Output);
      return made;
    };
    const options = Object.fromEntries(entries.filter(([key]) => Object.hasOwn(common, key)));
    return { recipe: [type ?? factory, own, type ? "" : directory], make, options };
  }

  #missing(path: Path, message: string): void {
    if (!this.#settings.warn) throw new Problem(path, message);
    this.#settings.warn(new Problem(path, `${message} That is fine only if the application registers it.`));
  }

  /** A registered part of one kind, or of any. */
  #find(kind: Kind | undefined, name: string, path: Path): Part {
    const { store } = this.#engine;
    if (!findPart(store.draft, name)) {
      const names = store.draft.parts
        .filter((part) => part.kind === (kind ?? part.kind))
        .map((part) => part.name);
      const what = kind ?? "appender, modifier or filter";
      this.#missing(path, `No ${what} named ${describe(name)}. ${suggest(name, names, "Registered")}`);
      this.#register(kind ?? "appender", name, standIn(), {});
    }
    return at(path, () => requirePart(store.draft, kind ?? (findPart(store.draft, name) as Part).kind, name));
  }

  #nameOf(kind: Kind): Reader<string> {
    return (value, context) => this.#find(kind, text(value, context), context.path).name;
  }

  /** An appender's own filter or modifier: by name, described in place, or from code as a function. */
  #step(kind: "filter" | "modifier"): Reader {
    return (value, context) => {
      if (typeof value === "function") return value;
      if (isRecord(value)) return this.#readPart(kind, value, context, {}).make();
      return (this.#find(kind, text(value, context), context.path) as PartOf<typeof kind>).run;
    };
  }

  #addRule(value: unknown, context: Context): void {
    const rule = { ...mapping(RULE, ["logs"])(value, context), path: context.path } as InstalledRule;
    const { logs, path, ...actions } = rule;
    const { connect = [], disconnect = [] } = actions;
    if (Object.keys(actions).length === 0)
      fail(`This rule does nothing. Add one of: ${Object.keys(RULE).slice(1).join(", ")}.`);
    const both = connect.find((name) => disconnect.includes(name));
    if (both) fail(`This rule both connects and disconnects ${describe(both)}.`);

    for (const verb of ["connect", "disconnect"] as const) {
      for (const [index, name] of (rule[verb] ?? []).entries()) {
        const { kind } = this.#find(
          undefined,
          name,
          Array.isArray((value as Fields)[verb]) ? [...path, verb, index] : [...path, verb],
        );
        createHandle(this.#engine, kind, name)[verb](logs);
      }
    }
    const selection = selectLogs(this.#engine, logs);
    if (rule.level !== undefined) selection.setLevel(rule.level);
    if (rule.enabled !== undefined) selection[rule.enabled ? "enable" : "disable"]();
    if (rule.captureSite !== undefined) selection.captureSite(rule.captureSite);
    for (const [key, item] of Object.entries(rule.fields ?? {}))
      selection.setFields({ [key]: item ?? undefined });
    this.rules.push(rule);
  }
}
