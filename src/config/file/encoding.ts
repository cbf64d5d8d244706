/** The Unicode encoding of a file, from its byte-order mark or else from where its first ASCII text has zeros. */
export function detectEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "utf-32" {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0 && (c || d)) || (a && (b === 0 || b === 0xfe) && c === 0 && d === 0))
    return "utf-32";
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && !d)) return "utf-16le";
  return (a === 0xfe && b === 0xff) || (a === 0 && b && !c) ? "utf-16be" : "utf-8";
}
