// The usual names of secrets, by which summaries hide headers and `redact` hides keys.

/** Each of the names has one of these words in it. */
export const SECRET_WORDS =
  /pass(?:w|phrase)|\bpass\b|pwd|secret|token|jwt|key|auth|cookie|credential|session|signature|assertion|card.?number|cv[vc]/i;

/** The parts of a header's name in which those words mean something else. */
const OTHER_MEANINGS =
  /.*rate-?limit.*|.*-(?:expir\w+|ttl|count|type|timestamp)$|(?:idempotency|websocket|cache|surrogate|partition|routing|public)-key|key(?=[^s])|author(?!i[sz])|authenticate/gi;

/** Services make up headers of their own, so in a header's name any of the words means a credential. */
export const isSecretHeader = (name: string): boolean =>
  SECRET_WORDS.test(name.slice(-64).replace(OTHER_MEANINGS, ""));

/** Any other name goes by its end, once all but its letters and digits is taken out. */
const ENDINGS =
  /(?:(?:password|passwd|pwd|passphrase)(?:confirm|confirmation|repeat|again|hash|\d{1,2})?|secret|token|jwt|(?:api|access|account|secret|private|signing|encryption|subscription)key|secretkeybase|authorization|cookies?|credentials?|sessionid|cardnumber|cvv|cvc)$|^auth(?:entication)?$/;

/** Whether a key is a secret's. One that is spelt as only headers are counts as a header, wherever it stands. */
export function isSecretName(name: string): boolean {
  const letters = name
    .slice(-64)
    .toLowerCase()
    .replace(/[^a-z\d]/g, "");
  return ENDINGS.test(letters) || (/^x-|-signature$/i.test(name) && isSecretHeader(name));
}
