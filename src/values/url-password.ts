import { REDACTED } from "./limits.js";

/** From the `://`, whose slashes JSON may have escaped, to the colon after the user's name. */
const USER = /:(?:\\{0,7}\/){2}([^\s/:[\]"]{0,256}):/g;
/** Where a URL ends in running text, in JSON or in `inspect`'s output. The next URL ends it too. */
const URL_END = /\s|["'][,}\]](?![^\s"'@]{0,128}@)|:(?:\\{0,7}\/){2}|$/g;
/** A password with spaces in it, which must be followed by a host. */
const SPACED = /(?:(?!:\\*\/\\*\/|["'][,}\]])[^\r\n@]){1,128}(?=@[\w[])/y;
/** A host with a path or a port, which a mail address in the same sentence does not have. */
const SURE_HOST = /(?<! )@[\w.-]{1,256}(?:\\*\/|:\d)/y;
/** A URL inside another one. */
const ENCODED = /%3A%2F%2F(?:(?!%3A%2F%2F)[^\s&"]){1,2048}/gi;

/** Whether `head`, which runs from the colon after `name` to an `@`, is a port with a path or a query. */
function isPort(name: string, head: string, isWeb: boolean): boolean {
  if (!/^\d{1,5}\\*[/?#]/.test(head)) return false;
  if (/[?#&][\w.%[\]-]{1,64}=/.test(head)) return true;
  // Web addresses often have an `@` in the path.
  const slashes = head.split("/", 3).length - 1;
  return (
    isWeb && slashes > 0 && (slashes > 1 || head.endsWith("/") || /^localhost$|^[^@.]*\.[^@]*$/.test(name))
  );
}

/** Where a password with spaces that goes on at `from` ends, or 0. */
function endOfSpaced(text: string, from: number, needsSureHost: boolean): number {
  SPACED.lastIndex = from;
  if (!SPACED.test(text)) return 0;
  SURE_HOST.lastIndex = SPACED.lastIndex;
  return !needsSureHost || SURE_HOST.test(text) ? SPACED.lastIndex : 0;
}

/** Where the password at `start` ends. 0 for a port, or anything else with no `@` after it. */
function endOfPassword(text: string, start: number, name: string, isWeb: boolean): number {
  URL_END.lastIndex = start;
  const rest = text.slice(start, URL_END.exec(text)?.index);
  const first = rest.indexOf("@");
  if (first < 0) return /^\d+\\*\//.test(rest) ? 0 : endOfSpaced(text, start, /^\d+\b/.test(rest));
  if (isPort(name, rest.slice(0, first), isWeb)) return 0;
  // A password may hold `@` itself, so it runs to the last one before the query.
  const query = rest.slice(first).search(/\?[\w-]{1,64}=/);
  const last = rest.lastIndexOf("@", query < 0 ? rest.length : first + query);
  const mayGoOn = !/[/:?]/.test(rest.slice(last));
  return (mayGoOn && endOfSpaced(text, start + last + 1, true)) || start + last;
}

/** Hides the passwords that are found in `text`. `original` gives a stretch of it as it was written. */
function hide(text: string, original: (start: number, end?: number) => string): string {
  let [result, done] = ["", 0];
  for (const { index, 0: user, 1: name = "" } of text.matchAll(USER)) {
    const start = index + user.length;
    const isWeb = /(http|ws)s?$/i.test(text.slice(Math.max(0, index - 5), index));
    const end = endOfPassword(text, start, name, isWeb);
    if (end <= start) continue;
    result += original(done, start) + REDACTED;
    done = end;
  }
  return result + original(done);
}

function hideEncoded(url: string): string {
  const units = url.match(/%[\dA-F]{2}|./gi) ?? [];
  const decoded = units.map((unit) => (unit[1] ? String.fromCharCode(Number(`0x${unit.slice(1)}`)) : unit));
  return hide(decoded.join(""), (start, end) => units.slice(start, end).join(""));
}

/** `text` without the passwords of the URLs in it, whether or not they are properly encoded. */
export function hideUrlPasswords(text: string): string {
  const rest = text.includes("@") ? hide(text, (start, end) => text.slice(start, end)) : text;
  return rest.includes("%40") ? rest.replace(ENCODED, hideEncoded) : rest;
}
