// What may not appear as it is in a line of text: control characters, which start lines and drive
// terminals; the Unicode line separators; and the overrides that reorder what a reader sees.

/** Also matches lone surrogates, which UTF-8 cannot hold. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu;

/** `text` with every unsafe character written as an escape, the way JSON does. */
export const escapeControls = (text: string): string =>
  text.replace(UNSAFE, (char) =>
    char < " " ? JSON.stringify(char).slice(1, -1) : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
