// Rewrites the calls on logs. A guarded call becomes `log.$if("debug")?.$at(site, "debug", …)`: the log is
// evaluated once, the arguments stay in place with any `await` or `yield`, and the result is still undefined.
import type MagicString from "magic-string";
import type { Site } from "../contract/entry.js";
import { quote } from "../formats/bytes/strings.js";
import { LEVELS } from "../log/levels.js";
import { escapeControls } from "../values/escape.js";
import type { Settings } from "./options.js";
import type { Scopes } from "./scopes.js";
import { childrenOf, keyOf, type Node, type NodeOf } from "./syntax.js";
import type { Tracer } from "./trace.js";

type Call = NodeOf<"CallExpression">;
type Member = NodeOf<"MemberExpression">;

/** For the methods that do more than log: their level, the argument that matters, and what is left when stripped. */
const TRACING = {
  scope: { level: "debug", arity: 2, kept: 1, body: "return value();" },
  check: { level: "error", arity: 3, kept: 0, body: "return value;" },
  assert: {
    level: "error",
    arity: 3,
    kept: 0,
    body: 'if (!value) throw Object.assign(new Error("Assertion failed"), { name: "PatchlogError", code: "ASSERTION_FAILED" });',
  },
};

/** A field named `toJSON` would be called in place of being logged. */
const asProperty = (name: string): string => (name === "toJSON" ? "_toJSON: toJSON" : name);

export interface Module {
  readonly text: MagicString;
  readonly scopes: Scopes;
  readonly tracer: Tracer;
  /** In a component, where each of its scripts ends. */
  readonly scriptEnds: readonly number[] | undefined;
  siteOf(node: Node): Site;
}

export class Rewriter {
  readonly #module: Module;
  readonly #settings: Settings;
  /** Starts every generated name, and appears nowhere in the code. */
  readonly #prefix: string;
  /** Goes at the end of the file. `var` and `function` are hoisted, so they work even in an import cycle. */
  readonly #declarations = new Set<string>();

  constructor(module: Module, settings: Settings) {
    this.#module = module;
    this.#settings = settings;
    let prefix = "_patchlog";
    while (module.text.original.includes(prefix)) prefix += "$";
    this.#prefix = prefix;
  }

  run(program: Node): void {
    const pending = [program];
    for (let node = pending.pop(); node; node = pending.pop()) {
      const remaining = node.type === "CallExpression" ? this.#call(node) : undefined;
      for (const child of (remaining ?? childrenOf(node)).toReversed()) pending.push(child);
    }
    if (this.#declarations.size === 0) return;
    const { text, scriptEnds } = this.#module;
    const declarations = `\n;${[...this.#declarations].join("\n")}\n`;
    if (!scriptEnds) text.append(declarations);
    for (const end of scriptEnds ?? []) text.appendRight(end, declarations);
  }

  /** Returns the parts of the call that are left, if some were removed. */
  #call(call: Call): Node[] | undefined {
    const { tracer, text, scopes } = this.#module;
    const { strips } = this.#settings;
    const made = tracer.trace(call)?.log;
    // Lets the bundler drop a log that has no calls left. In a chain, the mark would cover the later calls too.
    const isStored = scopes.parentOf(call)?.type === "VariableDeclarator";
    if (made && isStored && strips(undefined, made.name)) text.appendLeft(call.start, "/* @__PURE__ */ ");

    const { callee } = call;
    const log = callee.type === "MemberExpression" && tracer.trace(callee.object)?.log;
    if (!log) return undefined;
    const method = keyOf(callee.property, callee.computed) ?? "";
    if (Object.hasOwn(TRACING, method))
      return this.#tracingCall(call, callee, method as keyof typeof TRACING, log.name);
    const takesLevel = method === "at" || method === "isEnabled";
    if (!takesLevel && method !== "vars" && !LEVELS.has(method)) return undefined;

    const level = takesLevel
      ? call.arguments[0] && tracer.trace(call.arguments[0])?.text
      : method === "vars"
        ? "debug"
        : method;
    if (strips(level, log.name)) {
      text.update(call.start, call.end, method === "isEnabled" ? "false" : "void 0");
      return [];
    }
    if (method !== "isEnabled") this.#loggingCall(call, callee, method, level);
    return undefined;
  }

  #loggingCall(call: Call, callee: Member, method: string, level: string | undefined): void {
    const { text, scopes } = this.#module;
    const { sites, guard } = this.#settings;
    const isVars = method === "vars";
    const leading = sites ? [this.#site(callee)] : [];
    if (method !== "at" && (sites || isVars)) leading.push(quote(level as string));
    if (isVars) leading.push('"vars"', `{ ${scopes.localsAt(call).map(asProperty).join(", ")} }`);

    const name = sites ? "$at" : isVars ? "at" : method;
    const target = (guard || isVars) && level !== undefined ? `$if(${quote(level)})?.${name}` : name;
    if (target === method) return;
    if (callee.computed)
      text.update(callee.object.end, callee.end, `${callee.optional ? "?." : "."}${target}`);
    else text.update(callee.property.start, callee.property.end, target);
    const [first] = call.arguments;
    if (leading.length > 0)
      text.appendLeft(first?.start ?? call.end - 1, leading.join(", ") + (first ? ", " : ""));
  }

  #tracingCall(
    call: Call,
    callee: Member,
    method: keyof typeof TRACING,
    log: string | undefined,
  ): Node[] | undefined {
    const { text } = this.#module;
    const { level, arity, kept, body } = TRACING[method];
    const args = call.arguments;
    const [value, last] = [args[kept], args.at(-1)];
    if (!value || !last || args.length > arity || args.some(({ type }) => type === "SpreadElement"))
      return undefined;
    // With `?.` the log may be missing, and then the call has no effect at all.
    if (this.#settings.strips(level, log) && !callee.optional) {
      const helper = `${this.#prefix}_${method}`;
      this.#declarations.add(`function ${helper}(value) { ${body} }`);
      text.update(call.start, value.start, `${helper}(`).update(value.end, call.end, ")");
      return [value];
    }
    if (this.#settings.sites)
      text.prependRight(last.end, `${", void 0".repeat(arity - args.length)}, ${this.#site(callee)}`);
    return undefined;
  }

  /** An expression for the call's site: one object, made at the first use. */
  #site(callee: Member): string {
    // `<` is escaped so that a bundle can be put inside a script tag.
    const literal = escapeControls(JSON.stringify(this.#module.siteOf(callee.property))).replaceAll(
      "<",
      "\\u003c",
    );
    // A component's compiler would take a variable for state.
    if (this.#module.scriptEnds) return literal;
    const name = `${this.#prefix}${this.#declarations.size}`;
    this.#declarations.add(`var ${name};`);
    return `${name} || (${name} = ${literal})`;
  }
}
