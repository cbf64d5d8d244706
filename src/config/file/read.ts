// The one place where a configuration file becomes text, and text a value.
import { closeSync, openSync, readSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { createLocator } from "../../checks/position.js";
import { messageOf } from "../../values/thrown.js";
import type { Refuse } from "../parsers/document.js";
import { at, type Path, Problem, reading, type Source } from "../problem.js";
import { detectEncoding } from "./encoding.js";

const MAX_BYTES = 1 << 20;

/** Reads no more than the limit, whatever the path leads to. */
function readBounded(path: string): Uint8Array {
  const bytes = Buffer.allocUnsafe(MAX_BYTES + 1);
  let length = 0;
  try {
    const fd = openSync(path, "r");
    try {
      for (let read = 1; read > 0 && length <= MAX_BYTES; length += read) {
        read = readSync(fd, bytes, length, bytes.length - length, null);
      }
    } finally {
      closeSync(fd);
    }
  } catch (cause) {
    throw Object.assign(new Problem([], `Cannot read the file: ${messageOf(cause)}`), { cause });
  }
  if (length > MAX_BYTES) throw new Problem([], "The file is larger than the limit of 1 MiB.");
  return bytes.subarray(0, length);
}

function decode(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  if (encoding === "utf-32") throw new Problem([], "The file is in UTF-32. Save it as UTF-8.", 1);
  // A Ctrl-Z at the end is how some DOS tools close a file.
  const tidy = (text: string): string =>
    text
      .replace(/^\ufeff+/, "")
      .replace(/\r+\n|\r/g, "\n")
      .replace(/\cZ$/, "");
  const text = tidy(new TextDecoder(encoding).decode(bytes));
  const refuse = (message: string, offset: number): never => {
    const { line } = createLocator(text)(offset);
    const shown = text.split("\n")[line - 1]?.trim().slice(0, 60);
    throw new Problem([], `${message} The line reads: ${shown}`, line);
  };
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const cause = `This is not valid ${encoding.toUpperCase()}: the file is in a legacy encoding, or cut short.`;
    refuse(`${cause} Save it as UTF-8.`, text.indexOf("\ufffd"));
  }
  if (text.includes("\0"))
    refuse("The file has a zero byte, so it is damaged or not text.", text.indexOf("\0"));
  return text;
}

export interface ConfigFile {
  readonly config: unknown;
  readonly source: Source;
}

const sourceOf = (path: string): Source => ({ name: path, directory: dirname(resolve(path)) });

export const readText = (path: string): string => reading(sourceOf(path), () => decode(readBounded(path)));

/** Parses the text of a file: by its extension, or else by how it starts. */
export async function parseText(path: string, text: string): Promise<ConfigFile> {
  const isJson = /\.json[c5]?$/i.test(path) || (!/\.ya?ml$/i.test(path) && /^\s*[{/]/.test(text));
  const { parse } = await (isJson
    ? import("../parsers/json-parser.js")
    : import("../parsers/yaml-parser.js"));
  const locate = createLocator(text);
  const refuse: Refuse = (message, offset, key = []) => {
    throw new Problem(key, message, locate(offset).line);
  };
  const { value, offsets } = reading(sourceOf(path), () => {
    const parsed = at([], () => parse(text, refuse));
    if (parsed.value === undefined || parsed.value === null)
      refuse("The file is empty. For no rules, write {}.", 0);
    return parsed;
  });
  const lineOf = (key: Path): number => {
    const offset = offsets.get(JSON.stringify(key));
    return offset !== undefined ? locate(offset).line : key.length > 0 ? lineOf(key.slice(0, -1)) : 1;
  };
  return { config: value, source: { ...sourceOf(path), lineOf } };
}
