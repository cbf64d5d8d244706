// The set by which redaction is measured. Tokens are put together here, so that no file holds one.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";

let made = 0;
const bytes = () => createHash("sha512").update(`${made++}`).digest();
const hex = (length) => bytes().toString("hex").slice(0, length);
const base64 = () => bytes().subarray(0, 32).toString("base64");
const word = (length) => (bytes().toString("base64") + base64()).replace(/[^a-z\d]/gi, "").slice(0, length);
const encoded = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

/** Each makes a new token of its form. */
export const FORMS = {
  word: () => word(24),
  hex: () => hex(40),
  uuid: () => [8, 4, 4, 4, 12].map(hex).join("-"),
  base64,
  urlbase64: () => encodeURIComponent(base64()),
  pem: () => [word(64), word(64), base64()].join("\n"),
  jwt: () => [encoded({ alg: "HS256" }), encoded({ sub: word(6) }), word(43)].join("."),
  ghp: () => ["ghp", word(36)].join("_"),
  ghs: () => ["ghs", word(36)].join("_"),
  github_pat: () => ["github", "pat", word(22), word(59)].join("_"),
  glpat: () => ["glpat", word(20)].join("-"),
  stripe: () => ["sk", "live", word(24)].join("_"),
  whsec: () => ["whsec", word(32)].join("_"),
  slack: () => ["xoxb", 1234567890, 9876543210, word(24)].join("-"),
  npm: () => ["npm", word(36)].join("_"),
  pypi: () => ["pypi", `AgE${word(70)}`].join("-"),
  sendgrid: () => ["SG", word(22), word(43)].join("."),
  google: () => ["AI", "za", word(35)].join(""),
  openai: () => ["sk", "proj", word(48)].join("-"),
  anthropic: () => ["sk", "ant", "api03", word(60)].join("-"),
  huggingface: () => ["hf", word(34)].join("_"),
  vault: () => ["hvs", word(40)].join("."),
  shopify: () => ["shpat", hex(32)].join("_"),
};

const linesOf = (name) =>
  readFileSync(new URL(name, import.meta.url), "utf8")
    .split("\n")
    .filter((line) => line && !line.startsWith("# "));

const spelt = (line) => line.replaceAll("⏎", "\n").replaceAll("@PRIVATE", ["PRIVATE", "KEY"].join(" "));

export const ORDINARY = linesOf("ordinary.txt").map((line) => ({ line, text: spelt(line) }));

export const WITH_SECRETS = linesOf("secrets.txt").map((line) => {
  const secrets = [];
  const text = spelt(line).replace(/«(.*?)»/g, (_, written) => {
    secrets.push(written.replace(/@(\w+)$/, (all, form) => FORMS[form]?.() ?? all));
    return secrets.at(-1);
  });
  return { line, text, secrets };
});

/** Whether any five characters in a row of a secret, that the rest of its line does not have, are still there. */
export function leaks({ text, secrets }, shown) {
  const rest = secrets.reduce((left, secret) => left.replace(secret, "[Redacted]"), text);
  return secrets.some((secret) =>
    Array.from({ length: Math.max(1, secret.length - 4) }, (_, at) => secret.slice(at, at + 5)).some(
      (part) => shown.includes(part) && !rest.includes(part),
    ),
  );
}
