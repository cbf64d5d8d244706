import { read } from "./fields.js";

/** The text for a value that is neither an object nor a string. */
export function scalarText(value: unknown): string {
  if (typeof value !== "function") return String(value);
  const name = read(value, "name");
  return typeof name === "string" && name ? `[Function ${name}]` : "[Function]";
}

/** The text for a Date or a RegExp. Nothing for other kinds. */
export function objectText(value: object, kind: string): string | undefined {
  if (kind === "RegExp") return String(new RegExp(value as RegExp));
  if (kind !== "Date") return undefined;
  return Number.isNaN(+value) ? "Invalid Date" : new Date(+value).toISOString();
}
