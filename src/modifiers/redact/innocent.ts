// Most text in a log is a short word, an id or a plain sentence. One pass tells those, so that no expression has to run.

/** Beyond this, the expressions are quicker. */
const MAX_LENGTH = 160;
/** No secret of a known form is a shorter word, but for those that follow `Bearer` or `-----BEGIN`. */
const SHORTEST_FORM = 13;
const SHORTEST_LEAD = "Bearer".length;

const OTHER = 0;
const OF_ID = 1;
const ENDS_LEAD = 2;
const SPACE = 3;
const SEPARATOR = 4;

const KINDS = Uint8Array.from({ length: 128 }, (_, code) => {
  const char = String.fromCharCode(code);
  if (/[=:%"']/.test(char)) return SEPARATOR;
  if (/[\da-f.-]/.test(char)) return OF_ID;
  return char === " " ? SPACE : /[rRN]/.test(char) ? ENDS_LEAD : OTHER;
});

/** True only if `text` has neither a key with its value, nor a secret of a known form. */
export function isInnocent(text: string): boolean {
  if (text.length > MAX_LENGTH) return false;
  let wordLength = 0;
  let isId = true;
  let previous = SPACE;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    const kind = code < 128 ? (KINDS[code] as number) : OTHER;
    if (kind === SPACE) {
      if (previous === ENDS_LEAD && wordLength >= SHORTEST_LEAD) return false;
      wordLength = 0;
      isId = true;
    } else {
      isId &&= kind === OF_ID;
      if (kind === SEPARATOR || (++wordLength >= SHORTEST_FORM && !isId)) return false;
    }
    previous = kind;
  }
  return true;
}
