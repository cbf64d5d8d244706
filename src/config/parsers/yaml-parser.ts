import {
  type Alias,
  isAlias,
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  type Scalar,
  visit,
  type YAMLMap,
} from "yaml";
import { put } from "../../values/fields.js";
import type { Path } from "../problem.js";
import { Builder, type Parser } from "./document.js";

const STAR_HINT = 'In YAML an unquoted * starts an alias. Put the pattern in quotes, as in "*".';

const offsetOf = (node: unknown): number => (node as Node | null)?.range?.[0] ?? 0;

/** The path of the innermost value that starts at or before `offset`. */
function pathAt(node: unknown, offset: number): Path {
  if (!isMap(node) && !isSeq(node)) return [];
  const index = node.items.findLastIndex((item) => offsetOf(isPair(item) ? item.key : item) <= offset);
  const item = node.items[index];
  if (!isPair(item)) return index < 0 ? [] : [index, ...pathAt(item, offset)];
  return isScalar(item.key) ? [String(item.key.value), ...pathAt(item.value, offset)] : [];
}

function explain({ code, message }: { code: string; message: string }, line: string): string {
  if (/(^|[\s[,])\*/.test(line) && (code === "BAD_ALIAS" || code === "UNEXPECTED_TOKEN")) return STAR_HINT;
  if (code === "MULTIPLE_DOCS")
    return "A configuration file holds one YAML document, and this starts another.";
  if (line.includes("\u00a0")) return "This line has a no-break space, which YAML does not take for a space.";
  const hint = /[\w$.]\{|\{[\w.:%]+\}/.test(line) ? " Text with braces in it needs quotes." : "";
  return `This is not valid YAML: ${message}.${hint}`;
}

/** Digits that a number would not give back, such as 1.10 or 01234, stay text. What needs a number takes that too. */
const scalarValue = ({ value, source = "" }: Scalar): unknown =>
  typeof value === "number" && /^\d+(\.\d+)?$/.test(source) && String(value) !== source ? source : value;

export const parse: Parser = (text, refuse) => {
  // Repeated keys are found below, in linear time and with stray spaces ignored.
  const document = parseDocument(text, {
    uniqueKeys: false,
    prettyErrors: false,
    schema: "core",
    logLevel: "error",
  });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const [offset] = error.pos;
    const line = text.slice(text.lastIndexOf("\n", offset - 1) + 1).split("\n", 1)[0] as string;
    refuse(explain(error, line), offset, pathAt(document.contents, offset));
  }

  const anchors = new Map<string, Node>();
  const targets = new Map<Alias, Node | undefined>();
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });

  const builder = new Builder(refuse);
  const buildMap = (map: YAMLMap, path: Path): object => {
    const object = {};
    const merged: unknown[] = [];
    for (const { key, value } of map.items) {
      if (!isScalar(key))
        return refuse(isAlias(key) ? STAR_HINT : "A key must be plain text.", offsetOf(key), path);
      if (key.value === "<<" && key.type === "PLAIN") {
        builder.place([...path, "<<"], offsetOf(key));
        merged.push(...[build(value, [...path, "<<"])].flat());
      } else {
        builder.add(object, path, key.source ?? "", offsetOf(key), (inner) => build(value, inner));
      }
    }
    for (const source of merged) {
      if (typeof source !== "object" || !source)
        return refuse("<< merges mappings only.", offsetOf(map), path);
      for (const [key, item] of Object.entries(source))
        if (!Object.hasOwn(object, key)) put(object, key, item);
    }
    return object;
  };
  const build = (node: unknown, path: Path): unknown => {
    if (isAlias(node)) return build(targets.get(node) ?? refuse(STAR_HINT, offsetOf(node), path), path);
    if (isMap(node)) return buildMap(node, path);
    if (!isSeq(node)) return isScalar(node) ? scalarValue(node) : null;
    return node.items.map((item, index) => {
      builder.place([...path, index], offsetOf(item));
      return build(item, [...path, index]);
    });
  };
  return { value: document.contents ? build(document.contents, []) : undefined, offsets: builder.offsets };
};
