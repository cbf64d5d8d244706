import { getLocation, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import type { Path } from "../problem.js";
import { Builder, type Parser } from "./document.js";

const HINTS: Record<string, string> = {
  InvalidSymbol: " Keys and text go in straight double quotes.",
  InvalidEscapeCharacter: " Write \\\\ for a backslash.",
};

/** JSON, with comments and trailing commas. */
export const parse: Parser = (text, refuse) => {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const code = printParseErrorCode(error.error);
    const words = code.replace(/\B[A-Z]/g, " $&").toLowerCase();
    const path = getLocation(text, error.offset).path.filter((step) => step !== "");
    refuse(`This is not valid JSON: ${words}.${HINTS[code] ?? ""}`, error.offset, path);
  }

  const builder = new Builder(refuse);
  const build = ({ type, value, children = [] }: Node, path: Path): unknown => {
    if (type === "array") {
      return children.map((item, index) => {
        builder.place([...path, index], item.offset);
        return build(item, [...path, index]);
      });
    }
    if (type !== "object") return value;
    const object = {};
    for (const property of children) {
      const [key, item] = property.children as [Node, Node];
      builder.add(object, path, key.value, key.offset, (inner) => build(item, inner));
    }
    return object;
  };
  return { value: root && build(root, []), offsets: builder.offsets };
};
