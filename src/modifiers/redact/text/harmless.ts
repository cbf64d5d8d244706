// What follows a secret's name and is no secret: a placeholder, a flag, a piece of code, or the rest of a sentence.

import type { Standing } from "../keys.js";
import { hidesValue } from "../keys.js";
import { SECRET_STEMS } from "../usual.js";
import type { FoundKey } from "./key.js";
import { isMember, startsLine } from "./key.js";
import { GROUP } from "./value.js";
import {
  holdsPhrase,
  isCredential,
  isQuantity,
  isRemark,
  isSentence,
  isWord,
  schemeOf,
  wordsOf,
} from "./words.js";

/** After a mark that may also be part of a password, the value has ended only if no more than another pair follows. */
const AFTER_VALUE = `$|\\s|::|%2[6C]|%7D|\\\\+n|[,;&)}\\]"'\`.!\\\\]{1,16}(?:$|\\s|[\\w .%-]{1,64}\\\\*["'\`]?[=:])`;

/** An expression for a value that is all of `source`, and not one that merely starts so. */
const whole = (source: string, flags = ""): RegExp => new RegExp(`^(?:${source})(?=${AFTER_VALUE})`, flags);

/** Of SQL drivers, also as the first argument of a function. `$name` and `@name` could be a password, unless they name one. */
const PARAMETER = whole(
  `(?:\\w{0,32}\\()?(?:\\?\\d{0,3}|\\$\\d{1,3}|[:@](?:p|v|param|arg)?\\d{1,3}|:[a-z_]+(?:_\\d+)?|[$@][a-z_]*(?:${SECRET_STEMS})[a-z_]*|%(?:\\(\\w+\\))?s)`,
  "i",
);
/** A place in a template, or a mask that was put there earlier. */
const STAND_IN = whole(
  `(\\\\*["']|)(?:[$#]\\{[\\w.]+\\}|\\{\\{[\\w .]+\\}\\}|<[A-Za-z_ -]+>|\\*+|\\[(?:FILTERED|REDACTED)\\])\\1`,
);
const FLAG = whole("true|false|null|undefined|nil|none|\\(not set\\)|\\{\\}|\\[\\]", "i");
const CREDENTIALS_MODE = whole(`(\\\\*["']|)(?:include|omit|same-origin)\\1`);
const COUNT = whole("\\d{1,3}(?:\\.\\d+)?");

/** A flag is none where it starts a passphrase. */
function isFlag({ name }: FoundKey, value: string): boolean {
  const flag = FLAG.exec(value)?.[0];
  if (!flag) return false;
  const rest = value.slice(flag.length + 1);
  return !(
    holdsPhrase(name) &&
    value[flag.length] === " " &&
    isWord(rest) &&
    !isRemark(rest) &&
    !/^(?:and|or|where)\b|^\w+:/i.test(rest)
  );
}

/** What a parser did not expect. */
function isSyntax({ name, before }: FoundKey, value: string): boolean {
  if (!/^token$/i.test(name)) return false;
  if (/^(?:(["'`])[^\w\s"'`]{1,3}\1|[^\w\s"'`{[]{1,3})(?:[,.)]?\s|[,.)]?$)/.test(value)) return true;
  const [word = ""] = wordsOf(value);
  return /(?:expected|unrecogni[sz]ed|illegal|offending) $/i.test(before) && !isCredential(word);
}

/** The right side of an assignment or comparison in a query or in source code. */
const isCode = ({ name }: FoundKey, value: string): boolean =>
  /^(?:DEFAULT\b|(?:await |new )?[a-z_][\w.]*\([\w., ]*\)(?:[\s;,]|$))/i.test(value) ||
  /^(?:\w+|"\w+")\.(?:\w+\.)*"?([a-z_]+)\b/i.exec(value)?.[1] === name.slice(name.lastIndexOf(".") + 1);

/** The subjects that messages start with, as in "auth: user 12 signed in". */
const TOPIC = /^(?:auth|authentication|authorization|token|jwt|cookies?|credentials?|secrets|\w+ key)$/i;

/** Whether the words after a key at the start of a line are a message, and not the value of a header or setting. */
function isMessage({ name, before }: FoundKey, value: string): boolean {
  const [first = "", second, third] = wordsOf(value);
  // The credentials of a scheme that is not known here, or cookies.
  if (second && !third && isCredential(second) && /auth/i.test(name)) return false;
  if (isCredential(first) || first.includes("=")) return false;
  const isTopic = TOPIC.test(name) && !/(?:\n +|\{ ?)$/.test(before);
  return second === undefined
    ? isRemark(first) || (isTopic && /^[a-z]+ing$/.test(first))
    : isTopic || isSentence(value);
}

/** `auth` is far more often a topic than a key, so all but a credential may start its message. */
function isAuthMessage({ name, before }: FoundKey, value: string): boolean {
  if (!/^auth$/i.test(name) || /\{ ?$/.test(before)) return false;
  const [first = "", , third] = wordsOf(value);
  // A name in quotes or brackets starts a message, and any other string or group is a value.
  if (/^\\*["'`[]/.test(value) ? !/^.[\w@.]+["'`\]] \w/.test(value) : GROUP.test(value)) return false;
  return (
    third !== undefined &&
    !/:\S/.test(first) &&
    !(first.length >= 8 && isCredential(first.replace(/@.*/, "")))
  );
}

/** The cause in a chain such as "failed to hash password: out of memory". */
const FAILED_TO = /\b(?:(?:failed|unable) to|could not|cannot|error) \w+ (?:the )?$/i;

/** Words after which the password itself comes. */
const INTRODUCED = /\b(?:with|using|new|temporary|default|initial|generated|your) $/i;

/** Whether what follows a colon goes on with a sentence, a path or an address. */
function isProse(key: FoundKey, value: string, isNamed: boolean, hasGap: boolean): boolean {
  const { name, before } = key;
  const scheme = schemeOf(name, value);
  if (scheme) {
    const rest = value.slice(scheme.length);
    return !isNamed && !/authorization/i.test(name) && isWord(rest) && isSentence(rest);
  }
  if (/[/\\:]$/.test(before) && !/^[\w-]+=/.test(value)) return true;
  const isPhrase = holdsPhrase(name);
  const isLenient = !isNamed && !isPhrase;
  // `auth:8080` is a host, and `auth:login` a namespace.
  if (
    isLenient &&
    !hasGap &&
    TOPIC.test(name) &&
    !/^\w+:\d*[a-z]+\d/i.test(value) &&
    /^(?:\d{2,5}(?![\w-])|[a-z]+[: ])/.test(value)
  )
    return true;
  if (isLenient && isAuthMessage(key, value)) return true;
  if (GROUP.test(value) || /^\\*["'`]/.test(value)) return false;
  if (isLenient && /^[A-Z]\w*(?:Error|Exception)\b/.test(value)) return true;
  if (isLenient && (startsLine(key) || isMember(key))) return isMessage(key, value);
  // After a comma, a sentence may go on as well as an object.
  if (startsLine(key) || (isMember(key) && (!isPhrase || /[{:=]/.test(before)))) return false;
  if (!isPhrase)
    return (
      isWord(value) ||
      (isLenient && (isQuantity(value) || (FAILED_TO.test(before) && /^\w{1,5} \w+ /.test(value))))
    );
  if (!isWord(value)) return false;
  return INTRODUCED.test(before) ? /^(?:yes|no)\)/i.test(value) : isRemark(value) || FAILED_TO.test(before);
}

/** Whether `value`, the start of what follows a key, its separator and a `gap`, is no secret. */
export function isHarmless(
  key: FoundKey,
  standing: Standing,
  separator: string,
  gap: string,
  value: string,
): boolean {
  const isNamed = standing === "named";
  // A comparison, or the `::` of a namespace.
  if (!gap && (/^==? /.test(value) || (separator === ":" && /^:[A-Z]/.test(value)))) return true;
  if (PARAMETER.test(value) || STAND_IN.test(value)) return true;
  if (!isNamed && isFlag(key, value)) return true;
  // The setting of `fetch`, and the type of a GraphQL variable.
  if (/^credentials$/.test(key.name) && CREDENTIALS_MODE.test(value)) return true;
  if (key.name.startsWith("$") && /^[A-Z][A-Za-z]*!?[,)]/.test(value)) return true;
  if (standing === "place" && !hidesValue(standing, value.replace(/^\\*["']/, ""))) return true;
  const isColon = separator === ":" && !key.quoted;
  if (standing === "doubtful" && (COUNT.test(value) || (isColon && /\w $/.test(key.before)))) return true;
  if (separator === "=>" && !key.quoted && value.startsWith(`${key.name}.`)) return true;
  if (separator === "=") {
    // In a query, a space ends the URL.
    if (gap && /[?&]$/.test(key.before)) return true;
    // In "deleted account key=42", the key is only `key`.
    const isTwoWords = !isNamed && !gap && /^(?!api)\S+ (?:key|id)$/i.test(key.name);
    return isTwoWords
      ? !isCredential(wordsOf(value)[0] ?? "") && !/^["']/.test(value)
      : gap !== "" && isCode(key, value);
  }
  if (key.quoted || (separator !== ":" && separator !== "=>")) return false;
  return isSyntax(key, value) || isProse(key, value, isNamed, gap !== "");
}
