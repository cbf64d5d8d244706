// Which declaration each name refers to, and whether it is ever assigned again.
import { childrenOf, isFunction, keyOf, type Node, type NodeOf, targetsOf } from "./syntax.js";

export interface Binding {
  /** The identifier that declares it. */
  readonly id: Node;
  /** True for a parameter or a variable, false for a function, class, import and the like. */
  readonly variable: boolean;
  /** The position from which it is initialised. */
  readonly ready: number;
  /** Whether it may hold another value than it was declared with. */
  changes: boolean;
}

const BLOCKS = /^(BlockStatement|CatchClause|For\w*Statement|SwitchStatement|Class(Declaration|Expression))$/;

/** Whether `var` stops at this node, and its code runs at another time than the code around it. */
export const isFrame = (node: Node): boolean =>
  isFunction(node) ||
  /^(Program|StaticBlock|TSModuleBlock|PropertyDefinition|AccessorProperty)$/.test(node.type);

export class Scopes {
  /** The names of the members that are assigned to anywhere in the file. */
  readonly assignedMembers = new Map<string | undefined, Node[]>();
  readonly #parents = new Map<Node, Node>();
  readonly #bindings = new Map<Node, Map<string, Binding>>();

  constructor(program: Node) {
    const assignments: Node[] = [];
    // With a list, as a long chain of operators is a very deep tree.
    const pending = [program];
    for (let node = pending.pop(); node; node = pending.pop()) {
      for (const child of childrenOf(node)) {
        this.#parents.set(child, node);
        pending.push(child);
      }
      this.#declareFrom(node);
      if (node.type === "UpdateExpression") assignments.push(node.argument);
      if (/^(AssignmentExpression|For(In|Of)Statement)$/.test(node.type))
        assignments.push((node as NodeOf<"ForInStatement">).left);
    }
    for (const target of assignments.flatMap(targetsOf)) this.#noteAssignment(target);
  }

  parentOf(node: Node): Node | undefined {
    return this.#parents.get(node);
  }

  /** The nodes around `node`, innermost first. */
  *around(node: Node): Generator<Node> {
    for (let outer = this.parentOf(node); outer; outer = this.parentOf(outer)) yield outer;
  }

  closest(node: Node, test: (outer: Node) => boolean): Node | undefined {
    for (const outer of this.around(node)) if (test(outer)) return outer;
    return undefined;
  }

  /** What `name` refers to at `node`. */
  resolve(name: string, node: Node): Binding | undefined {
    const scope = this.closest(node, (outer) => this.#bindings.get(outer)?.has(name) ?? false);
    return scope && this.#bindings.get(scope)?.get(name);
  }

  /** Takes each `let` and `var` of a scope to be assigned by code that is not in the tree. */
  distrustVariables(scope: Node): void {
    for (const binding of this.#bindings.get(scope)?.values() ?? []) {
      const declaration = this.closest(binding.id, ({ type }) => type === "VariableDeclaration");
      if (declaration?.type === "VariableDeclaration" && declaration.kind !== "const") binding.changes = true;
    }
  }

  /** The parameters and variables of the function around `node` that are sure to be initialised there. */
  localsAt(node: Node): string[] {
    const visible = new Map<string, Binding>();
    const ancestors = [...this.around(node)];
    for (const scope of ancestors.slice(0, ancestors.findIndex(isFrame) + 1)) {
      for (const [name, binding] of this.#bindings.get(scope) ?? [])
        if (!visible.has(name)) visible.set(name, binding);
    }
    const isReady = ({ id, variable, ready }: Binding): boolean => {
      // A switch can jump over the `let` or `const` of an earlier case.
      const declaration = this.closest(
        id,
        ({ type }) => type === "VariableDeclaration" || type === "BlockStatement",
      );
      const holder =
        declaration?.type === "VariableDeclaration" &&
        declaration.kind !== "var" &&
        this.parentOf(declaration);
      return (
        variable &&
        ready <= node.start &&
        !(holder && holder.type === "SwitchCase" && !ancestors.includes(holder))
      );
    };
    return [...visible]
      .filter(([, binding]) => isReady(binding))
      .sort(([, a], [, b]) => a.id.start - b.id.start)
      .map(([name]) => name);
  }

  #declare(scope: Node | undefined, pattern: Node | null, variable: boolean, ready = 0): void {
    const names = (scope && this.#bindings.get(scope)) ?? new Map<string, Binding>();
    if (scope) this.#bindings.set(scope, names);
    for (const id of targetsOf(pattern)) {
      if (id.type !== "Identifier" || id.name === "this") continue;
      const twin = names.get(id.name);
      names.set(
        id.name,
        twin && twin.id.start < id.start
          ? { ...twin, changes: true }
          : { id, variable, ready, changes: !!twin },
      );
    }
  }

  #declareFrom(node: Node): void {
    const block = (): Node | undefined =>
      this.closest(node, (outer) => isFrame(outer) || BLOCKS.test(outer.type));
    if (isFunction(node)) {
      for (const parameter of (node as NodeOf<"FunctionExpression">).params)
        this.#declare(node, parameter, true, parameter.end);
    }
    switch (node.type) {
      case "VariableDeclaration": {
        const scope = node.kind === "var" ? this.closest(node, isFrame) : block();
        const loop = this.parentOf(node);
        const isLoopHead =
          (loop?.type === "ForOfStatement" || loop?.type === "ForInStatement") && loop.left === node;
        for (const { id, end } of node.declarations)
          this.#declare(scope, id, !node.declare, isLoopHead ? loop.body.start : end);
        break;
      }
      case "CatchClause":
        this.#declare(node, node.param, true, node.body.start);
        break;
      case "FunctionExpression":
      case "ClassExpression":
        if (node.id && !this.#bindings.get(node)?.has(node.id.name)) this.#declare(node, node.id, false);
        break;
      case "FunctionDeclaration":
      case "ClassDeclaration":
      case "TSEnumDeclaration":
      case "TSModuleDeclaration":
      case "TSImportEqualsDeclaration":
        this.#declare(block(), node.id, false);
        break;
      case "ImportDeclaration":
        for (const { local } of node.specifiers) this.#declare(block(), local, false);
        break;
    }
  }

  #noteAssignment(target: Node): void {
    if (target.type === "MemberExpression") {
      const name = keyOf(target.property, target.computed);
      this.assignedMembers.set(name, [...(this.assignedMembers.get(name) ?? []), target]);
    }
    const binding = target.type === "Identifier" ? this.resolve(target.name, target) : undefined;
    if (binding) binding.changes = true;
  }
}
