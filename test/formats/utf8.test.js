import { expect, test } from "vitest";
import { run } from "../support/project.js";

test("the browser build writes the same without TextEncoder, as in Jest's jsdom environment", async () => {
  const program = `const { createFormatter } = await import("patchlog");
    for (const format of ["json", "é {msg}", ({ msg }) => msg].map(createFormatter))
      for (const msg of ["\\ufeffhé😀\\ud800", "é😀".repeat(300_000)])
        console.log(format({ time: 0, level: "info", severity: 30, log: "数", msg, fields: {}, thread: 0 }));`;
  const [standard, bare] = await Promise.all(
    ["", "delete globalThis.TextEncoder; delete globalThis.TextDecoder;"].map((first) =>
      run(first + program, { flags: ["--conditions=browser"] }),
    ),
  );
  expect(standard.stdout.match(/\[Truncated\]/g)).toHaveLength(3);
  expect([bare.stderr, bare.stdout === standard.stdout]).toEqual(["", true]);
});
