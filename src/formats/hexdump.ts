import { expect } from "../checks/options.js";
import { isObject, kindOf } from "../values/kinds.js";
import { MAX_ENTRY_BYTES, TRUNCATED } from "../values/limits.js";

/** Bytes wrapped for display. Every format shows them as offset, hex and ASCII columns. */
export interface Hexdump {
  toJSON(): string;
  toString(): string;
}

const ROW_BYTES = 16;
/** No more rows than this fit in an entry. */
const MAX_ROWS = MAX_ENTRY_BYTES / 64;

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, "0");

function render(source: ArrayBufferLike | ArrayBufferView): string {
  const isBytes = isObject(source) && /^Bytes$|ArrayBuffer$/.test(kindOf(source));
  expect(isBytes, "The argument of hexdump()", "a Buffer, typed array, DataView or ArrayBuffer", source);
  const bytes = ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
  const rows: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += ROW_BYTES) {
    if (rows.length === MAX_ROWS) return `${rows.join("\n")}\n${TRUNCATED}`;
    const row = [...bytes.subarray(offset, offset + ROW_BYTES)];
    const digits = row.map((byte, column) => `${column === 8 ? " " : ""}${hex(byte, 2)}`).join(" ");
    const ascii = String.fromCharCode(...row.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x2e)));
    rows.push(`${hex(offset, 8)}  ${digits.padEnd(48)}  |${ascii}|`);
  }
  return [...rows, hex(bytes.length, 8)].join("\n");
}

/**
 * Wraps bytes so that they are logged the way `hexdump -C` shows them. Nothing is read until the entry is
 * written or cached, so it costs nothing in a call that is turned off, and a wrong argument spoils only itself.
 */
export function hexdump(bytes: ArrayBufferLike | ArrayBufferView): Hexdump {
  const text = (): string => render(bytes);
  return { toJSON: text, toString: text };
}
