// Arguments on their way to `util.format`.

import type { Fields } from "../contract/entry.js";
import { addExchange } from "../values/client-error.js";
import { errorFields } from "../values/errors.js";
import { copyFields, put } from "../values/fields.js";
import { isError, isObject } from "../values/kinds.js";
import { attempt } from "../values/thrown.js";
import { isPlainData, summaryOf } from "../values/unwrap.js";

/** As deep as the console looks into an object. */
const SHOWN_DEPTH = 2;

/** `value` with summaries in the place of requests, handles and clients' errors, whose insides hold secrets. */
export function summarised(value: unknown, depth = 0): unknown {
  if (!isObject(value) || depth > SHOWN_DEPTH) return value;
  const replace = (): unknown => {
    if (isError(value)) return addExchange(value as Fields, {}) ? errorFields(value) : value;
    if (!isPlainData(value)) return summaryOf(value) ?? value;
    let copy: object | undefined;
    // Through descriptors, as the console runs no getter.
    const properties: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(value as Fields);
    for (const [key, { value: inner }] of Object.entries(properties)) {
      const shown = summarised(inner, depth + 1);
      if (Object.is(shown, inner)) continue;
      copy ??= Array.isArray(value) ? [...value] : copyFields(value);
      put(copy, key, shown);
    }
    return copy ?? value;
  };
  return attempt(replace) ?? value;
}
