// Half of a surrogate pair is legal in JSON as an escape, but ClickHouse, serde_json and protobuf's parser refuse the
// whole request for it.

const ESCAPE = /\\(?:ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|(ud[89a-f][\da-f]{2})|\\)/gi;

/** JSON text with U+FFFD for each escaped half of a character. */
export const wellFormedJson = (json: string): string =>
  json.includes("\\u") ? json.replace(ESCAPE, (whole, half) => (half ? "\ufffd" : whole)) : json;

/** The same for plain text. */
export const wellFormed = (text: string): string => text.replace(/\p{Cs}/gu, "\ufffd");
