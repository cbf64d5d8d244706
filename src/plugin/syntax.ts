// Small questions about the syntax tree.
import type { Node } from "oxc-parser";

export type { Node };
export type NodeOf<T extends Node["type"]> = Node & { type: T };

export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((value): value is Node => typeof (value as Partial<Node> | null)?.type === "string");
}

/** An expression without the parentheses and type syntax around it. */
export function bare(node: Node): Node {
  switch (node.type) {
    case "ParenthesizedExpression":
    case "ChainExpression":
    case "TSAsExpression":
    case "TSNonNullExpression":
    case "TSSatisfiesExpression":
    case "TSTypeAssertion":
      return bare(node.expression);
    default:
      return node;
  }
}

/** The value of a string literal, or of a template without substitutions. */
export function stringOf(node: Node | undefined): string | undefined {
  const inner = node && bare(node);
  if (inner?.type === "Literal") return typeof inner.value === "string" ? inner.value : undefined;
  const isPlain = inner?.type === "TemplateLiteral" && inner.expressions.length === 0;
  return isPlain ? (inner.quasis[0]?.value.cooked ?? undefined) : undefined;
}

/** The name of a property, with `#` if it is private, unless it is only known at run time. */
export function keyOf(key: Node, computed = false): string | undefined {
  if (key.type === "PrivateIdentifier") return `#${key.name}`;
  return key.type === "Identifier" && !computed ? key.name : stringOf(key);
}

export const isFunction = (node: Node): boolean =>
  /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/.test(node.type);

/** What a pattern assigns to: identifiers, and in an assignment also members. */
export function targetsOf(pattern: Node | null): Node[] {
  const node = pattern && bare(pattern);
  switch (node?.type) {
    case undefined:
      return [];
    case "ArrayPattern":
      return node.elements.flatMap(targetsOf);
    case "ObjectPattern":
      return node.properties.flatMap(targetsOf);
    case "Property":
      return targetsOf(node.value);
    case "AssignmentPattern":
      return targetsOf(node.left);
    case "RestElement":
      return targetsOf(node.argument);
    case "TSParameterProperty":
      return targetsOf(node.parameter);
    default:
      return [node as Node];
  }
}
