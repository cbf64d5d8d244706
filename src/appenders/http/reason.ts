// What a server says of a refusal, in a form that is safe to report.

import { escapeControls } from "../../values/escape.js";
import { cut, REDACTED } from "../../values/limits.js";
import { isSecretHeader } from "../../values/secret-names.js";
import { attempt } from "../../values/thrown.js";

const LONGEST_REASON = 300;
/** So many characters of a credential give it away, also where the server has cut it short or escaped some of it. */
const TELLTALE = 8;
/** A shorter value counts only as a whole word, or it would be found in every other. */
const SHORTEST_PART = 4;

const decoded = (text: string): string => attempt(() => decodeURIComponent(text)) ?? text;

/** A header's value without its scheme, and the user and password or the cookies in it. */
function partsOf(value: string): string[] {
  const [, scheme, rest = value] = /^([a-z]+) +(.+)/i.exec(value) ?? [];
  const login = /^basic$/i.test(scheme ?? "") ? attempt(() => atob(rest)) : undefined;
  if (login === undefined)
    return [rest, ...Array.from(rest.matchAll(/="?([^\s",;=]+)/g), (match) => `${match[1]}`)];
  const text = new TextDecoder().decode(Uint8Array.from(login, (char) => char.charCodeAt(0)));
  return [rest, text, ...text.split(/:(.*)/s)];
}

/** All in a request that may be a credential, in the forms in which a server may repeat it. */
export function credentialsOf(url: URL, headers: Headers): string[] {
  const found = url.pathname.split("/").filter((step) => step.length >= 2 * TELLTALE);
  headers.forEach((value, name) => {
    if (!/^content-(?:type|encoding)$/.test(name)) found.push(...partsOf(value));
  });
  url.searchParams.forEach((value, name) => {
    // The rest are settings such as `1`, or a query.
    if (isSecretHeader(name) || /^\S{6,}$/.test(value || name)) found.push(value || name);
  });
  const forms = found.flatMap((text) => [
    text,
    decoded(text),
    encodeURIComponent(text),
    JSON.stringify(text).slice(1, -1),
  ]);
  return [...new Set(forms)].filter(Boolean);
}

function hide(text: string, credentials: readonly string[]): string {
  const shown: (string | undefined)[] = text.split("");
  for (const credential of credentials) {
    const size = Math.min(credential.length, TELLTALE);
    for (let at = 0; at + size <= text.length; at++) {
      if (!credential.includes(text.slice(at, at + size))) continue;
      if (size >= SHORTEST_PART || !/\w/.test(text.charAt(at - 1) + text.charAt(at + size)))
        shown.fill(undefined, at, at + size);
    }
  }
  return shown.map((char, at) => char ?? (at > 0 && shown[at - 1] === undefined ? "" : REDACTED)).join("");
}

/** The message in an answer: a member of JSON, OTLP's `Status` in protobuf, the text of a page, or else all of it. */
function messageIn(answer: string): string {
  const { message, error, partialSuccess } = attempt(() => JSON.parse(answer)) ?? {};
  const named = [message, error?.message, error?.reason, error, partialSuccess?.errorMessage].find(
    (value) => typeof value === "string" && value,
  );
  if (named) return named;
  if (/^\s*<(?:!doctype|html)/i.test(answer)) return answer.replace(/<[^<>]*>/g, " ").replace(/\s+/g, " ");
  // Loki answers so even to JSON. What goes is the code, and the message's tag and length.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are protobuf's tags
  return answer.replace(/^(?:\x08.{1,2})?\x12(?:\ufffd{1,2}[\0-\x7f]|[\0-\x7f])/s, "");
}

/** Short, on one line, and without the credentials. Empty if the answer says nothing. */
export function reasonIn(answer: string, credentials: readonly string[]): string {
  const message = messageIn(answer).trim();
  // Hidden first, as a cut may leave too little of a credential to know it by.
  const safe = hide(cut(message, 4 * LONGEST_REASON), credentials);
  return message === "{}" ? "" : cut(escapeControls(safe), LONGEST_REASON);
}
