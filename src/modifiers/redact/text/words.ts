// What a word looks like: one of a sentence, or a credential. All of this is given short text only.

/** The names whose values people choose, or that are short numbers. Any words after them may be the secret. */
export const holdsPhrase = (name: string): boolean =>
  /pass(?!.*(?:token|key|cookie))|pwd|cv[vc]$|card.?number$/i.test(name);

/** The word in front of the credentials in an `Authorization` header. Some of these also start sentences. */
const SURE_SCHEME = /^(?:Bearer|Basic|Digest) +/i;
const SCHEME =
  /^(?:Bearer|Basic|Digest|Token|(?:Api-?)?Key|Negotiate|NTLM|OAuth|DPoP|JWT|Bot|SSWS|Hawk|AWS[\w-]*) +/i;

export const schemeOf = (name: string, value: string): string =>
  (/auth/i.test(name) ? SCHEME : SURE_SCHEME).exec(value)?.[0] ?? "";

/** Letters that change their case as no name does. */
const isRandom = (word: string): boolean =>
  /(?:[a-z][A-Z][A-Za-z]?){3}|(?:[a-z][A-Z]{2,8}[a-z].{0,24}){2}|[a-z]{24}/.test(word);

/** Whether text starts with a word of letters alone, as a sentence does. */
export function isWord(text: string): boolean {
  const word = /^\p{L}+(?=[.,;:!?)]?(?:\s|$))/u.exec(text)?.[0];
  return word !== undefined && !isRandom(word);
}

/** Whether text starts with a status, a count or a time. */
export const isQuantity = (text: string): boolean =>
  /^\d{1,3}(?:\.\d+)?(?:ms|[smhd%])?[.,;)]?(?:\s|$)/.test(text);

/** Whether a word is more like a credential than like a name, a path or a number in a sentence. */
export const isCredential = (word: string): boolean =>
  word === "[Redacted]" || (word.length >= 4 && /\d/.test(word) && !isQuantity(word)) || isRandom(word);

/** Words that join a sentence, or say how something went. */
const COMMON =
  /^(?:an?|the|is|was|are|has|must|should|cannot|can't|does|not?|yes|too|for|from|to|of|in|at|on|by|with|out|ok|bad|wrong|(?:in)?valid|(?:in)?correct(?! \w+ )|empty|missing|mismatch|none|unknown|error|failure|success|reset|sent|[a-z]{3,12}[a-df-z]ed)(?=[.,;:!?)]?(?:\s|$))/i;

/** Whether text starts as a remark on a secret does, as in "too short" or "expired". */
export const isRemark = (text: string): boolean => COMMON.test(text);

/** Whether such a word is anywhere in the first line of `text`. */
export const isSentence = (text: string): boolean => wordsOf(text).some(isRemark);

/** The words of the first line. */
export const wordsOf = (text: string): string[] => (/^[^\r\n]*/.exec(text)?.[0] ?? "").trim().split(/ +/);
