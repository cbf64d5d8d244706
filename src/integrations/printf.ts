import { jsonOf } from "../formats/json/value.js";
import { isError, isObject } from "../values/kinds.js";
import { messageOf } from "../values/thrown.js";

const asText = (value: unknown): string =>
  isObject(value) && !isError(value) ? jsonOf(value) : messageOf(value);

const asNumber = (value: unknown, round: (value: number) => number): string =>
  typeof value === "bigint"
    ? String(value)
    : String(isObject(value) || typeof value === "symbol" ? Number.NaN : round(Number(value)));

/** Fills the `%s`-style placeholders of `template`. Gives the text, and the arguments that are left over. */
export function printf(template: string, args: readonly unknown[]): [text: string, rest: unknown[]] {
  const rest = [...args];
  if (args.length === 0) return [template, rest];
  const text = template.replace(/%([sdifjoOc%])/g, (found, code: string) => {
    if (code === "%") return code;
    if (rest.length === 0) return found;
    const value = rest.shift();
    if (code === "s" || code === "c") return code === "s" ? asText(value) : "";
    return "dif".includes(code) ? asNumber(value, code === "i" ? Math.trunc : Number) : jsonOf(value);
  });
  return [text, rest];
}

/** Joins arguments as a console does, where Node's `util.format` is not to be had. */
export function formatArguments(...args: unknown[]): string {
  const [first, ...others] = args;
  const parts = typeof first === "string" ? printf(first, others).flat() : args;
  return parts.map(asText).join(" ");
}
