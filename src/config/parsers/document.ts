// What the parsers have in common. They are built as files of their own and loaded only when needed,
// so they pass plain data, not instances of the main file's classes.
import { put } from "../../values/fields.js";
import type { Path } from "../problem.js";

export interface Parsed {
  readonly value: unknown;
  /** By `JSON.stringify` of a path, the position in the text at which its key or item starts. */
  readonly offsets: ReadonlyMap<string, number>;
}

/** Throws a problem with the text at `offset`. */
export type Refuse = (message: string, offset: number, path?: Path) => never;

export type Parser = (text: string, refuse: Refuse) => Parsed;

const MAX_VALUES = 200_000;
export const MAX_NESTING = 64;

/** Builds the plain value of a document, noting positions and refusing repeated keys and runaway growth. */
export class Builder {
  readonly offsets = new Map<string, number>();
  readonly #refuse: Refuse;
  #values = 0;

  constructor(refuse: Refuse) {
    this.#refuse = refuse;
  }

  /** Notes where the value at `path` stands. */
  place(path: Path, offset: number): void {
    if (path.length > MAX_NESTING)
      this.#refuse("This is nested too deeply, or an alias contains itself.", offset);
    if (++this.#values > MAX_VALUES)
      this.#refuse(`The file or its aliases come to over ${MAX_VALUES} values.`, offset);
    this.offsets.set(JSON.stringify(path), offset);
  }

  /** Adds a key to the mapping at `path`. */
  add(target: object, path: Path, written: string, offset: number, build: (path: Path) => unknown): void {
    const key = written.trim();
    const inner = [...path, key];
    if (key.length > 1024) this.#refuse("This key is over 1024 characters long.", offset, path);
    if (Object.hasOwn(target, key)) this.#refuse(`The key "${key}" is repeated.`, offset, inner);
    this.place(inner, offset);
    put(target, key, build(inner));
  }
}
