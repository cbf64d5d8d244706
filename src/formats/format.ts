import type { Entry } from "../contract/entry.js";
import { TRAITS } from "../contract/parts.js";
import { TRUNCATED } from "../values/limits.js";
import { Encoder, stringsOf } from "./encoder.js";
import type { Encode } from "./fit.js";
import { memoize } from "./memo.js";
import type { Format } from "./options.js";
import { checkFormat } from "./options.js";
import { encoderWith, functionEncoder } from "./portable.js";
import { createPretty } from "./pretty/line.js";
import { COLOURS, NO_COLOURS } from "./pretty/palette.js";

/** What a format may ask about the place that its lines go to. Each is asked only if it matters. */
export interface Surface {
  isTerminal(): boolean;
  wantsColour(): boolean;
  /** Whether systemd's journal reads it. */
  isJournal(): boolean;
}

const NOWHERE: Surface = { isTerminal: () => false, wantsColour: () => false, isJournal: () => false };

const prettyEncoder = /* @__PURE__ */ memoize((json) => {
  const { colour, maxBytes } = JSON.parse(json) as { colour: boolean; maxBytes?: number };
  const render = createPretty(colour ? COLOURS : NO_COLOURS);
  const encode: Encode = (entry, out) => {
    if (!out.utf8(`${render(entry)}\n`)) out.ascii(TRUNCATED);
  };
  return new Encoder(encode, { maxBytes });
});

/** The format that `auto` stands for. */
function choose(surface: Surface): string {
  if (surface.isTerminal()) return "pretty";
  const env = globalThis.process?.env ?? {};
  if (env.AWS_LAMBDA_FUNCTION_NAME) return "lambda";
  if (env.K_SERVICE || env.CLOUD_RUN_JOB || env.CLOUD_RUN_WORKER_POOL) return "gcp";
  return surface.isJournal() ? "journald" : "json";
}

export function encoderFor(format: Format, surface = NOWHERE): Encoder {
  if (typeof format === "function") return functionEncoder(format);
  const settings = checkFormat(format);
  const name = settings.name === "auto" ? choose(surface) : settings.name;
  if (name !== "pretty") return encoderWith({ ...settings, name });
  return prettyEncoder(JSON.stringify({ colour: surface.wantsColour(), maxBytes: settings.maxBytes }));
}

/** Makes a function that turns an entry into its text, which ends in one newline and has no colour. */
export function createFormatter(format: Format): (entry: Entry) => string {
  const encoder = encoderFor(format);
  const render = stringsOf((entry, out) => encoder.encode(entry, out));
  return Object.assign(render, { [TRAITS]: { site: encoder.traits.site } });
}
