// The resource of OTLP, from the variables that every OpenTelemetry SDK reads.

import type { Fields } from "../../contract/entry.js";
import { attempt } from "../../values/thrown.js";

/** `a=1,b=2`, percent-encoded. Nothing if any of it is malformed, as the specification asks. */
function parseAttributes(list: string): Fields | undefined {
  const pairs = list
    .split(",")
    .filter((pair) => pair.trim())
    .map((pair) =>
      attempt(() =>
        /^([^=]+)=(.*)$/s
          .exec(pair.trim())
          ?.slice(1)
          .map((part) => decodeURIComponent(part.trim())),
      ),
    );
  return pairs.every((pair) => pair !== undefined) ? Object.fromEntries(pairs) : undefined;
}

/** What is `given` wins over the environment. `problem` says what was wrong with that. */
export function resourceOf(given: Fields): { attributes: Fields; problem: string | undefined } {
  // Deno throws without the permission to read them.
  const variable = (name: string): string => attempt(() => globalThis.process?.env?.[name]?.trim()) ?? "";
  const listed = parseAttributes(variable("OTEL_RESOURCE_ATTRIBUTES"));
  const name =
    given["service.name"] ?? (variable("OTEL_SERVICE_NAME") || listed?.["service.name"] || "unknown_service");
  const attributes: Fields = { "service.name": name, ...listed, ...given };
  attributes["service.name"] = name;
  return {
    attributes,
    problem: listed
      ? undefined
      : "OTEL_RESOURCE_ATTRIBUTES is ignored. It takes key=value,key=value, with % and commas percent-encoded",
  };
}
