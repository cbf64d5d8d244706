import fc from "fast-check";
import { expect, test } from "vitest";
import { isInnocent } from "../../src/modifiers/redact/innocent.ts";
import { SecretKeys } from "../../src/modifiers/redact/keys.ts";
import { Redactor } from "../../src/modifiers/redact/redactor.ts";
import { seeded } from "../support/property.js";

const redactor = new Redactor(new SecretKeys(["pin"], true), []);

/** The shortest of each form. */
const SECRETS = [
  "eyJaaaaaaa..a",
  "eyJ1234567.12.",
  `AKIA${"1".repeat(16)}`,
  `ghp_${"a".repeat(30)}`,
  `whsec_${"a".repeat(16)}`,
  `xoxb-1${"a".repeat(16)}`,
  `hvs.${"a".repeat(24)}`,
  "bearer 123456",
  "BEARER  a1b2c3",
  "-----BEGIN PRIVATE KEY----- a",
  "hooks.slack.com/services/a/b/c",
  "pin=1",
  "pin: 1",
  "pin%3D1",
  "['pin', 1]",
];

test.each(SECRETS)("the short cut lets the search see %s", (secret) => {
  expect([redactor.searchText(secret).includes("[Redacted]"), isInnocent(secret)]).toEqual([true, false]);
});

test("the short cut never gives another text than the search", () => {
  const secret = fc.constantFrom(...SECRETS);
  const cut = fc.tuple(secret, fc.nat(30), fc.nat(30)).map(([text, from, to]) => text.slice(from % 3, to));
  const part = fc.oneof(secret, cut, fc.constantFrom(" ", "\n", "é", "-", "a", "1", "user", "\\n"));
  fc.assert(
    fc.property(fc.array(part, { maxLength: 4 }), (parts) => {
      expect(redactor.text(parts.join(""))).toBe(redactor.searchText(parts.join("")));
    }),
    seeded(29, 3000),
  );
});

test.each([
  "GET /orders/7 200",
  "0b9c1f0e-6c1d-4d0a-9a55-3f2a6e1c7b42",
  "order placed",
  "127.0.0.1",
  "Zürich",
])("%s needs no search", (text) => expect(isInnocent(text)).toBe(true));
