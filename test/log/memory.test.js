import { expect, test } from "vitest";
import { run } from "../support/project.js";

test("a million log names, created and dropped, leave the heap where it was", async () => {
  const { stdout } = await run(
    `import { appender, flushLogCache, getLog, toFile } from "patchlog";
    import { devNull } from "node:os";
    appender("out", toFile(devNull, { format: "json", buffer: true })).connect("*");
    flushLogCache();
    const heapAfter = (from, to) => {
      for (let n = from; n < to; n++) getLog("job." + n).info("done", { n });
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = heapAfter(0, 50_000);
    console.log(heapAfter(50_000, 1_050_000) - before);`,
    { flags: ["--expose-gc"] },
  );
  // Keeping even one pointer for each name would take more than this.
  expect(Number.parseInt(stdout, 10)).toBeLessThan(3_000_000);
});
