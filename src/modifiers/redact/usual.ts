// The usual list: the names of secrets, and those that are a secret's only with some values.

import { isSecretName, SECRET_WORDS } from "../../values/secret-names.js";

/** Names that as often hold a count: plurals, and `pass` as a word of its own, unlike in `bypass`. */
const PLURAL =
  /(?:passwords|secrets|(?:api|access|secret|private|signing|encryption)[_ -]?keys|(?:access|refresh|api|auth)[_ -]?tokens)$/i;
const PASS = /(?:^|[^a-zA-Z])(?:pass|PASS)$|Pass$/;

/** Variables that hold a path in an environment, and a secret elsewhere. */
const PLACE = /^(?:OLD)?PWD$|_APPLICATION_CREDENTIALS$/;

/** Each of the names has one of these in it. */
export const SECRET_STEMS = `pass|${SECRET_WORDS.source}`;

/** How those of the names end whose last word is no secret's by itself, as in `API key`. */
export const LAST_WORDS = "keys?|tokens|id|number|phrase|base|hash|confirm|confirmation|repeat|again";

/** A `usual` name holds a secret unless its value is a flag. A `doubtful` one may also hold a count, and a `place` a path. */
export type Secrecy = "usual" | "doubtful" | "place";

export function secrecyOf(name: string): Secrecy | undefined {
  const end = name.slice(-64);
  if (PLACE.test(end)) return "place";
  if (isSecretName(end)) return "usual";
  return PASS.test(end) || PLURAL.test(end) ? "doubtful" : undefined;
}
