import fc from "fast-check";
import { expect, test } from "vitest";
import { quote } from "../../src/formats/bytes/strings.ts";
import { createFormatter } from "../../src/index.ts";
import { entryOf } from "../support/manager.js";
import { seeded } from "../support/property.js";

const format = createFormatter("json");

test("one character of any kind, anywhere in a plain message of any length, is written as the obvious way writes it", () => {
  const character = fc
    .oneof(fc.nat(0xa0), fc.constantFrom(0xe9, 0x2028, 0xd800, 0x1f600))
    .map((code) => String.fromCodePoint(code));
  const length = fc.oneof(fc.nat(140), fc.integer({ min: 2040, max: 2056 }));
  fc.assert(
    fc.property(
      character,
      length,
      fc.nat(),
      fc.constantFrom(" ", "!", "#", "]", "~"),
      (odd, size, place, filler) => {
        const before = filler.repeat(place % (size + 1));
        const text = (before + odd).padEnd(size, filler);
        expect(format(entryOf({ before }, { msg: text }))).toContain(
          `"msg":${quote(text)},"before":${quote(before)}}\n`,
        );
      },
    ),
    seeded(29, 3000),
  );
});

test("a message is the same before and after it is cached, also beside one that shares its slot", () => {
  const messages = ['a "quoted" message', 'a "quoted" massage'];
  const lines = new Set();
  for (const msg of messages) for (let n = 0; n < 300; n++) lines.add(format(entryOf({}, { msg })));
  expect([...lines].map((line) => JSON.parse(line).msg)).toEqual(messages);
});
