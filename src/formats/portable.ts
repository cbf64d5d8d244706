// The encoder for every format but `pretty`, which a browser bundle can do without.

import { describe } from "../checks/wording.js";
import type { Entry } from "../contract/entry.js";
import { traitsOf } from "../contract/parts.js";
import { TRUNCATED } from "../values/limits.js";
import { Encoder } from "./encoder.js";
import type { Encode } from "./fit.js";
import { compileShape } from "./json/line.js";
import { withPinoNames } from "./json/pino-names.js";
import { PINO, PLATFORMS, standardShape } from "./json/shapes.js";
import { memoize } from "./memo.js";
import type { FormatSettings } from "./options.js";
import { encodeJournald, encodeText } from "./text/line.js";
import { compileLogfmt } from "./text/logfmt.js";
import { compileTemplate } from "./text/template.js";

/** What each platform takes of one entry. The first three count their own metadata in about 256 KB. */
const LIMITS: Record<string, number> = {
  gcp: 250_000,
  datadog: 250_000,
  lambda: 250_000,
  journald: 48 * 1024,
};

function create({ name, maxBytes = LIMITS[name], names }: FormatSettings): Encoder {
  if (name === "pino") return new Encoder(withPinoNames(compileShape(PINO)), { maxBytes, takesLayers: true });
  const shape = name === "json" ? standardShape(names) : PLATFORMS[name as "ecs"];
  if (shape) return new Encoder(compileShape(shape), { maxBytes, takesLayers: true });
  if (name === "text") return new Encoder(encodeText, { maxBytes });
  if (name === "journald") return new Encoder(encodeJournald, { maxBytes });
  if (name === "logfmt") return new Encoder(compileLogfmt(names), { maxBytes });
  const { encode, site } = compileTemplate(name);
  return new Encoder(encode, { maxBytes, site });
}

const bySettings = memoize((json) => create(JSON.parse(json)));

/** Equal settings give the same encoder. */
export const encoderWith = (settings: FormatSettings): Encoder => bySettings(JSON.stringify(settings));

const byFunction = new WeakMap<object, Encoder>();

/** The application's function runs once for an entry, so text that is too long is cut at its end. */
export function functionEncoder(render: (entry: Entry) => string): Encoder {
  const encode: Encode = (entry, out) => {
    const text = render(entry);
    if (typeof text !== "string")
      throw new TypeError(`the format function returned ${describe(text)}, not a string`);
    let end = text.length;
    while (end > 0 && text[end - 1] === "\n") end--;
    const { limit } = out;
    out.limit -= TRUNCATED.length + 2;
    if (!out.utf8(text.slice(0, end))) out.ascii(TRUNCATED);
    out.byte(0x0a);
    out.limit = limit;
  };
  const encoder = byFunction.get(render) ?? new Encoder(encode, { site: traitsOf(render)?.site });
  byFunction.set(render, encoder);
  return encoder;
}
