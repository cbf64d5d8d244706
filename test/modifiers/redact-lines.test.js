import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { redact } from "../../src/index.ts";
import { entryOf } from "../support/manager.js";
import { leaks, ORDINARY, WITH_SECRETS } from "./redact-lines/index.js";

const modifier = redact();
const hide = (msg) => modifier(entryOf({}, { msg })).msg;
const changed = ORDINARY.filter(({ text }) => hide(text) !== text).map(({ line }) => line);
const missed = WITH_SECRETS.filter((sample) => leaks(sample, hide(sample.text))).map(({ line }) => line);

test("at most one in a hundred ordinary lines changes", () => {
  expect(changed.length, changed.join("\n")).toBeLessThanOrEqual(ORDINARY.length / 100);
});

test("the lines that come out wrong are the known ones", () => {
  expect({ changed, missed }).toMatchInlineSnapshot(`
    {
      "changed": [
        "db.users.find({ status: "active" }, { password: 0, name: 1 })",
        "User validation failed: password: Path \`password\` is required.",
        "usage: deploy [--token <token>] [--password=PASSWORD]",
      ],
      "missed": [
        "CREATE USER report WITH PASSWORD '«Wint3r-is-here»'",
        "ALTER USER 'app'@'%' IDENTIFIED BY '«n3wSecr3t!»'",
        "insert into users (email, password) values ('ada@example.com', '«lovelace1815»')",
        "Key (token)=(«@word») already exists.",
        "GET /callback?code=«@word»&state=xyz 302",
        "curl -u admin:«adm1nPa55» https://ci.example.com/job/build",
        "<wsse:Password>«S0apOpera»</wsse:Password>",
        "the password is «Tr1cky-one»",
        "your one-time code is «481 902»",
        "reset link: https://shop.example.com/reset/«@hex»",
        "Error: Command failed: docker login -u ci --password «D0ckerHub!» registry.example.com",
        "Error: Command failed: mysql -uroot -p«R00tBeer» shop",
        "{"Name":"prod/db","SecretString":"«@word»"}",
        "POST https://api.telegram.org/bot«110201543:@word»/sendMessage",
        "APP_KEY=base64:«@base64»",
        "SENTRY_DSN=https://«@hex»@o1.ingest.example.io/42",
        "private_key: |⏎  «@base64»⏎port: 1",
        "machine api.example.com login ada password «N3trcPw»",
      ],
    }
  `);
});

test("the manual states both errors as they are", () => {
  const manual = readFileSync("docs/secrets.md", "utf8");
  expect(manual).toContain(`| ${ORDINARY.length} | ${changed.length} `);
  expect(manual).toContain(`| ${WITH_SECRETS.length} | ${missed.length} `);
});

test("redacting a line again changes nothing", () => {
  const once = [...ORDINARY, ...WITH_SECRETS].map(({ text }) => hide(text));
  expect(once.map(hide)).toEqual(once);
});
