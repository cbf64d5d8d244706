// Works out which expressions are logs, by following declarations back to an import. When in doubt, none is.
import { isFrame, type Scopes } from "./scopes.js";
import { bare, keyOf, type Node, type NodeOf, stringOf } from "./syntax.js";

/** What is known of a value at build time. */
export interface Known {
  /** It is a log: with this name, if that is known too. */
  readonly log?: { readonly name: string | undefined };
  /** Calling it gives a log. `"named"` if its argument is that log's name. */
  readonly factory?: "named" | "unnamed";
  /** It is the module with this specifier. */
  readonly module?: string | undefined;
  /** Calling it with a log gives that log. */
  readonly passes?: boolean;
  readonly text?: string;
}

type IsListed = (specifier: string, name: string) => boolean;

export class Tracer {
  readonly #scopes: Scopes;
  readonly #isListed: IsListed;
  readonly #known = new Map<Node, Known | undefined>();

  /** `isListed` tells whether the `imports` option lists an export of a module. */
  constructor(scopes: Scopes, isListed: IsListed) {
    this.#scopes = scopes;
    this.#isListed = isListed;
  }

  trace(expression: Node): Known | undefined {
    const node = bare(expression);
    if (!this.#known.has(node)) {
      // A value that is defined in terms of itself is unknown.
      this.#known.set(node, undefined);
      this.#known.set(node, this.#work(node));
    }
    return this.#known.get(node);
  }

  #work(node: Node): Known | undefined {
    switch (node.type) {
      case "Identifier": {
        const binding = this.#scopes.resolve(node.name, node);
        return binding && !binding.changes ? this.#declared(binding.id) : undefined;
      }
      case "MemberExpression": {
        const key = keyOf(node.property, node.computed);
        const owner = this.#classOf(bare(node.object));
        return owner ? this.#field(...owner, key) : this.#member(this.trace(node.object), key);
      }
      case "CallExpression":
        return this.#called(node);
      case "AwaitExpression": {
        const awaited = bare(node.argument);
        return awaited.type === "ImportExpression" ? { module: stringOf(awaited.source) } : undefined;
      }
      case "ConditionalExpression":
        return this.trace(node.consequent)?.log && this.trace(node.alternate)?.log
          ? { log: { name: undefined } }
          : undefined;
      default:
        return stringOf(node) === undefined ? undefined : { text: stringOf(node) };
    }
  }

  #member(owner: Known | undefined, key: string | undefined): Known | undefined {
    const specifier = owner?.module;
    if (specifier === undefined || key === undefined) return undefined;
    // A compiled Vue template reads each variable through this.
    if (specifier === "vue" && key === "unref") return { passes: true };
    const isOurs = specifier === "patchlog" || specifier === "patchlog/log";
    if (isOurs ? key !== "getLog" : !this.#isListed(specifier, key)) return undefined;
    return key === "getLog" ? { factory: "named" } : { log: { name: undefined }, factory: "unnamed" };
  }

  #called(node: NodeOf<"CallExpression">): Known | undefined {
    const callee = bare(node.callee);
    const text = (): string | undefined => node.arguments[0] && this.trace(node.arguments[0])?.text;
    if (callee.type === "Identifier" && callee.name === "require" && !this.#scopes.resolve("require", node)) {
      return { module: text() };
    }
    const owner = callee.type === "MemberExpression" && this.trace(callee.object)?.log;
    if (owner) {
      const method = keyOf(callee.property, callee.computed);
      if (method === "with") return { log: owner };
      return method === "child"
        ? { log: { name: owner.name && text() && `${owner.name}.${text()}` } }
        : undefined;
    }
    const { factory, passes } = this.trace(callee) ?? {};
    if (passes) return node.arguments[0] && this.trace(node.arguments[0]);
    return factory && { log: { name: factory === "named" ? text() : undefined } };
  }

  /** The value that a declaration gives to its identifier, or to a pattern. */
  #declared(target: Node): Known | undefined {
    const parent = this.#scopes.parentOf(target);
    const outer = parent && this.#scopes.parentOf(parent);
    if (parent?.type === "VariableDeclarator") return parent.init ? this.trace(parent.init) : undefined;
    if (parent?.type === "Property" && outer)
      return this.#member(this.#declared(outer), keyOf(parent.key, parent.computed));
    if (
      parent?.type === "TSImportEqualsDeclaration" &&
      parent.moduleReference.type === "TSExternalModuleReference"
    ) {
      return { module: parent.moduleReference.expression.value };
    }
    if (outer?.type !== "ImportDeclaration") return undefined;
    const module = { module: outer.source.value };
    if (parent?.type === "ImportNamespaceSpecifier") return module;
    return this.#member(module, parent?.type === "ImportSpecifier" ? keyOf(parent.imported) : "default");
  }

  /** The class that `this` or a name stands for, and whether it is the class itself or an instance. */
  #classOf(object: Node): [body: NodeOf<"ClassBody">, isStatic: boolean] | undefined {
    const scopes = this.#scopes;
    if (object.type === "Identifier") {
      const binding = scopes.resolve(object.name, object);
      const owner = binding && !binding.changes ? scopes.parentOf(binding.id) : undefined;
      if (owner?.type !== "ClassDeclaration" && owner?.type !== "ClassExpression") return undefined;
      // Outside the class, and in one nested in it, the same spelling may be another field.
      const around = scopes.closest(object, ({ type }) => type === "ClassBody");
      return around === owner.body ? [owner.body, true] : undefined;
    }
    if (object.type !== "ThisExpression") return undefined;
    const frame = scopes.closest(
      object,
      (outer) => isFrame(outer) && outer.type !== "ArrowFunctionExpression",
    );
    const member = frame?.type === "FunctionExpression" ? scopes.parentOf(frame) : frame;
    const body = member && scopes.parentOf(member);
    if (body?.type !== "ClassBody") return undefined;
    return [body, member?.type === "StaticBlock" || (member as NodeOf<"MethodDefinition">).static];
  }

  /** A private field, which nothing outside the class can replace, with the one value that it is ever given. */
  #field(body: NodeOf<"ClassBody">, isStatic: boolean, key: string | undefined): Known | undefined {
    const scopes = this.#scopes;
    const field = body.body.find(
      (item) =>
        item.type === "PropertyDefinition" &&
        item.static === isStatic &&
        keyOf(item.key, item.computed) === key,
    ) as NodeOf<"PropertyDefinition"> | undefined;
    if (!field || !(key?.startsWith("#") || field.accessibility === "private") || field.decorators?.length)
      return undefined;

    const assignments = (scopes.assignedMembers.get(key) ?? [])
      .filter(({ start, end }) => start > body.start && end < body.end)
      .map((target) => scopes.parentOf(target));
    const values = assignments.map((node) =>
      node?.type === "AssignmentExpression" && node.operator === "=" ? node.right : undefined,
    );
    if (field.value) values.push(field.value);
    return values.length === 1 && values[0] ? this.trace(values[0]) : undefined;
  }
}
