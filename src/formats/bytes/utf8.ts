// UTF-8 through `TextEncoder`, or through `Buffer` in Jest's jsdom environment, which has only that.

interface Codec {
  /** Writes as many whole characters as fit. `read` is the text's length if that was all of them. */
  encodeInto(text: string, target: Uint8Array): { read: number; written: number };
  decode(bytes: Uint8Array): string;
}

function standardCodec(): Codec {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return {
    encodeInto: (text, target) => encoder.encodeInto(text, target),
    decode: (bytes) => decoder.decode(bytes),
  };
}

// Taken from a variable so that bundlers add no polyfill.
const host = globalThis;

const bufferCodec: Codec = {
  encodeInto(text, target) {
    const written = host.Buffer.from(target.buffer, target.byteOffset, target.length).write(text);
    return { read: written === host.Buffer.byteLength(text) ? text.length : 0, written };
  },
  decode: (bytes) => host.Buffer.from(bytes).toString(),
};

export const { encodeInto, decode } = host.TextEncoder && host.TextDecoder ? standardCodec() : bufferCodec;

export function toBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  return bytes.subarray(0, encodeInto(text, bytes).written);
}
