import { isFrame, type Scopes } from "./scopes.js";
import { isFunction, keyOf, type Node, type NodeOf } from "./syntax.js";

/** The name that a function or class has, or gets from what it is assigned to. */
function nameOf(scopes: Scopes, node: Node): string | undefined {
  const { id } = node as NodeOf<"FunctionExpression">;
  if (id) return id.name;
  const holder = scopes.closest(
    node,
    ({ type }) => !/^(Parenthesized|TSAs|TSSatisfies)Expression$/.test(type),
  );
  switch (holder?.type) {
    case "VariableDeclarator":
      return keyOf(holder.id);
    case "AssignmentExpression":
    case "AssignmentPattern":
      return holder.left.type === "MemberExpression"
        ? keyOf(holder.left.property, holder.left.computed)
        : keyOf(holder.left);
    case "Property":
      return keyOf(holder.key, holder.computed);
    case "MethodDefinition":
    case "PropertyDefinition": {
      const owner = nameOf(
        scopes,
        scopes.closest(holder, ({ type }) => /^Class(Declaration|Expression)$/.test(type)) as Node,
      );
      const key = keyOf(holder.key, holder.computed);
      if (key === "constructor") return owner && `new ${owner}`;
      return owner && key ? `${owner}.${key}` : key;
    }
    default:
      return undefined;
  }
}

/** The name of the function that `node` stands in, much as a stack would give it. */
export function functionAround(scopes: Scopes, node: Node): string | undefined {
  const frame = scopes.closest(node, isFrame);
  return frame && isFunction(frame) ? nameOf(scopes, frame) : undefined;
}
