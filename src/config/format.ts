import { fail } from "../checks/options.js";
import { encoderFor } from "../formats/format.js";
import { type Format, findFormat } from "../formats/options.js";
import { isRecord } from "../values/kinds.js";
import { mapping, oneOf, type Reader, size, text, verbatim } from "./readers.js";

const formatName: Reader<string> = (value, context) => findFormat(verbatim(value, context));

/** `null` is a value here, and elsewhere a mistake. */
const keys: Reader = (value, context) =>
  mapping({}, [], (key, inner) => (key === null ? null : text(key, inner)))(value, context);

const withOptions = /* @__PURE__ */ mapping(
  {
    name: formatName,
    maxBytes: size,
    keys,
    time: /* @__PURE__ */ oneOf("iso", "epoch"),
    level: /* @__PURE__ */ oneOf("name", "upper", "number"),
  },
  ["name"],
);

export const format: Reader = (value, context) => {
  if (typeof value === "function") return value;
  // To YAML, `{msg}` is a mapping with a key and no value.
  if (isRecord(value) && !("name" in value) && Object.values(value).includes(null))
    fail('This is a mapping without a "name". If it is a template: text with braces in it needs quotes.');
  const read = (isRecord(value) ? withOptions : formatName)(value, context) as Format;
  encoderFor(read);
  return read;
};
