import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonOf } from "../../src/formats/json/value.ts";
import { seeded } from "../support/property.js";

test("numbers are written as JSON.stringify writes them", () => {
  const decimal = fc
    .tuple(
      fc.maxSafeInteger().map((n) => n % 1e13),
      fc.nat(12),
      fc.nat(5),
    )
    .map(([n, digits, places]) => (n % 10 ** (digits + 1)) / 10 ** places);
  const edge = fc.constantFrom(
    -0,
    0.001,
    0.0005,
    0.9995,
    0.1 + 0.2,
    10.5,
    100.01,
    2 ** 31 - 0.001,
    2 ** 31,
    2 ** 31 + 0.5,
    1e21,
    5e-324,
  );
  fc.assert(
    fc.property(fc.oneof(decimal, edge, fc.double({ noNaN: true, noDefaultInfinity: true })), (value) => {
      expect(jsonOf([value, value])).toBe(JSON.stringify([value, value]));
    }),
    seeded(29, 5000),
  );
});
