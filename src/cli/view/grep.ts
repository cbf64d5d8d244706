// `--grep text`

import { fail } from "../../checks/options.js";
import { isObject } from "../../values/kinds.js";

/** Finds `text` as it is written, in any letter case, and with its accents composed or not. */
export function parseGrep(text: string): RegExp {
  if (text === "") fail("--grep needs some text.");
  const forms = new Set([text, text.normalize("NFC"), text.normalize("NFD")]);
  return new RegExp([...forms].map((form) => form.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")).join("|"), "iu");
}

/** Whether any of the values, or any value inside them, has the text. Keys do not count. */
export function hasText(expression: RegExp, ...values: unknown[]): boolean {
  // The list grows as it is walked, as a line may be nested deeper than the stack goes.
  for (const value of values) {
    if (Array.isArray(value)) for (const item of value) values.push(item);
    else if (isObject(value))
      for (const key of Object.getOwnPropertyNames(value)) values.push(Reflect.get(value, key));
    else if (value !== undefined && expression.test(String(value))) return true;
  }
  return false;
}
