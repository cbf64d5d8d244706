import Ajv from "ajv";

/** A copy of a schema in which each key, and each type's branch, has its place under the keyword `place`. */
function marked(node, path, places) {
  if (typeof node !== "object" || node === null || path.at(-1) === "if") return node;
  if (Array.isArray(node)) return node.map((item, index) => marked(item, [...path, index], places));
  const copy = Object.fromEntries(
    Object.entries(node).map(([key, child]) => {
      const label = key === "then" ? [node.if.properties?.type?.const, key] : [key];
      return [key, marked(child, [...path, ...label], places)];
    }),
  );
  if (path.at(-2) !== "properties" && path.at(-1) !== "then") return copy;
  places.add(path.join("/"));
  return { ...copy, place: path.join("/") };
}

/** The types and keys of a schema that none of these configurations uses. */
export function unusedBy(configs, schema) {
  const unused = new Set();
  const ajv = new Ajv({ strictTypes: false }).addKeyword({
    keyword: "place",
    validate(place) {
      unused.delete(place);
      return true;
    },
  });
  const validate = ajv.compile(marked(schema, [], unused));
  for (const config of configs) validate(config);
  return [...unused];
}

/** What a schema finds wrong with a configuration. */
export function problemsWith(config, schema) {
  const validate = new Ajv({ strictTypes: false }).compile(schema);
  return validate(config) ? [] : validate.errors;
}
