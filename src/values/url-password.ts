import { REDACTED } from "./limits.js";

/** From the `://` to the colon after the user's name. */
const USER = /:\/\/[^\s/:[\]"]{0,256}:/g;
/** Where a URL ends in running text, in JSON or in `inspect`'s output. The next URL ends it too. */
const URL_END = /\s|["'][,}\]]|:\/\/|$/g;
/** A password with spaces in it, which must be followed by a host. */
const SPACED = /(?:(?!:\/\/|["'][,}\]])[^\r\n@]){1,128}(?=@[\w[])/y;

/** How many characters from `start` on are a password. 0 for a port, or anything else with no `@` after it. */
function passwordLength(text: string, start: number, isWeb: boolean): number {
  URL_END.lastIndex = start;
  const rest = text.slice(start, URL_END.exec(text)?.index);
  const first = rest.indexOf("@");
  if (first < 0) {
    SPACED.lastIndex = start;
    return /^\d+\b/.test(rest) ? 0 : (SPACED.exec(text)?.[0].length ?? 0);
  }
  // Web addresses often have both a port and an `@` in the path.
  if (isWeb && /^\d+[/?#]/.test(rest)) return 0;
  // A password may hold `@` itself, so it runs to the last one before the query.
  const query = rest.slice(first).search(/\?[\w-]{1,64}=/);
  return rest.lastIndexOf("@", query < 0 ? rest.length : first + query);
}

/** `text` without the passwords of the URLs in it, whether or not they are properly encoded. */
export function hideUrlPasswords(text: string): string {
  if (!text.includes("@")) return text;
  let [result, done] = ["", 0];
  for (const { index, 0: user } of text.matchAll(USER)) {
    const start = index + user.length;
    const length = passwordLength(
      text,
      start,
      /(http|ws)s?$/i.test(text.slice(Math.max(0, index - 5), index)),
    );
    if (length === 0) continue;
    result += text.slice(done, start) + REDACTED;
    done = start + length;
  }
  return result + text.slice(done);
}
