// Secrets that need no key, as they have a form that ordinary text does not. Each expression either takes what it
// has read, or stops reading where the next try could start, so their time is linear in the text.

import { REDACTED } from "../../values/limits.js";
import { isCredential } from "./text/words.js";

const BEGIN = "-----BEGIN [A-Z\\d ]{0,24}PRIVATE KEY(?: BLOCK)?-----";
/** Line breaks as they stand, as JSON escapes them, and as `inspect` joins the lines of a string. */
const BREAK = "(?:\\s|\\\\{1,8}[rn]|' \\+\\s{1,64}'){0,64}";
const BASE64 = "[A-Za-z\\d+/=]";
/** A sentence may name both ends of a key, but has no line break or Base64 after the first. */
const CLOSED = `(?=[\\r\\n\\\\]|${BREAK}(?:${BASE64}{8}|Proc-Type))(?:[^-]|-(?!----)){1,32768}-----END [A-Z\\d ]{1,48}-----`;
/** A key that was cut ends with its last line of Base64. */
const CUT = `(?:${BREAK}(?:Proc-Type|DEK-Info): [\\w,-]+){0,2}(?:${BREAK}(?:${BASE64}{16,}|${BASE64}+(?=$|\\[Truncated)|[A-Za-z]*[\\d+/=]${BASE64}{0,15}(?=[\\r\\n\\\\"']))){1,512}`;
const PRIVATE_KEY = new RegExp(`${BEGIN}(?:${CLOSED}|${CUT})`, "y");

/** Where the private key in PEM form that starts at `start` ends. `start` if there is none. */
export function endOfPrivateKey(text: string, start: number): number {
  PRIVATE_KEY.lastIndex = start;
  return PRIVATE_KEY.test(text) ? PRIVATE_KEY.lastIndex : start;
}

/** By prefix, the rest of a token. */
const TOKENS: [prefix: string, rest: string][] = [
  // A JWT, signed or encrypted.
  ["eyJ", "[\\w-]{7,}\\.(?:[\\w-]{2,}\\.[\\w-]*|\\.[\\w-]+)(?:\\.[\\w-]{16,}){0,2}"],
  // GitHub, GitLab, npm, PyPI and Hugging Face.
  ["gh[pousr]_|npm_|hf_", "[A-Za-z\\d]{30,}"],
  ["github_pat_|gl(?:pat|rt|dt|ptt)-|pypi-AgE", "[\\w-]{20,}"],
  // Stripe, Shopify and DigitalOcean.
  ["[sr]k_(?:live|test)_|whsec_|shp(?:at|ca|pa|ss)_|do[opr]_v1_", "[A-Za-z\\d]{16,}"],
  // Slack.
  ["xox[abeprs]-|xapp-", "\\d[A-Za-z\\d-]{16,}"],
  // OpenAI and Anthropic.
  ["sk-", "(?:(?:proj|svcacct|admin|ant)-[\\w-]{20,}|[A-Za-z\\d]{32,})"],
  // Google, Vault, SendGrid and AWS.
  ["AIza|ya29\\.|GOCSPX-|hv[sb]\\.", "[\\w-]{24,}"],
  ["SG\\.", "[\\w-]{16,}\\.[\\w-]{16,}"],
  ["AKIA|ASIA", "[A-Z\\d]{16}\\b"],
];

/** At the start of a word, which may follow an escape. */
const WORD_START = "(?:(?<![\\w-])|(?<=\\\\[nrt]|%[\\dA-Fa-f]{2}))";

/** In each, the one group is what stands in front of the secret and stays. */
const FORMS = [
  new RegExp(`()${PRIVATE_KEY.source}`, "g"),
  new RegExp(`()${WORD_START}(?:${TOKENS.map(([prefix, rest]) => `(?:${prefix})${rest}`).join("|")})`, "g"),
  // The signature of a pre-signed URL, also inside another URL.
  /((?<=[?&]|&amp;|%26|%3F|\\u0026)(?:x-\w{2,8}-)?sig(?:nature)?(?:=|%3D))(?:[\w+/=~-]|%(?!26)){16,2048}/gi,
  /(hooks\.slack\.com\/services\/\w{1,32}\/\w{1,32}\/)\w+/g,
];
const BEARER = /\b(bearer(?: {1,8}|%20))([\w.~+/-]*[\w~+/-]=*)/gi;

/** Text without one of these has none of the forms, which is quick to tell. */
const HINT = new RegExp(
  `${TOKENS.map(([prefix]) => prefix).join("|")}|PRIVATE KEY|[Ss]ig(?:nature)?[=%]|slack\\.com|[Bb]earer|BEARER`,
);

/** `text` without the secrets of known forms, other than those at a position that `isExcepted`. */
export function hideForms(text: string, isExcepted: (text: string, start: number) => boolean): string {
  if (text.length < 12 || !HINT.test(text)) return text;
  let rest = text.replace(BEARER, (found, scheme: string, word: string, at: number) =>
    isCredential(word) && word.length >= 6 && !isExcepted(text, at) ? scheme + REDACTED : found,
  );
  for (const form of FORMS) {
    const whole = rest;
    rest = whole.replace(form, (found, lead: string, at: number) =>
      isExcepted(whole, at + lead.length) ? found : lead + REDACTED,
    );
  }
  return rest;
}
