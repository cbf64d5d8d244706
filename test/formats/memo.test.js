import { expect, test } from "vitest";
import { run } from "../support/project.js";

test.each([
  ["a key in text", 'hide({ ...entry, msg: text + "=1 token" })'],
  ["a log's name in json", "json({ ...entry, log: end })"],
  ["a level's name in text", "plain({ ...entry, level: end })"],
  ["a log's name in pretty", "pretty({ ...entry, log: end })"],
])("no cache keeps the text that %s was cut from", async (_, use) => {
  const { stdout } =
    await run(`import * as P from "patchlog"; import v8 from "node:v8"; import vm from "node:vm";
    v8.setFlagsFromString("--expose-gc");
    const heap = () => (vm.runInNewContext("gc")(), process.memoryUsage().heapUsed);
    const [hide, json, plain, pretty] = [P.redact(), ...["json", "text", "pretty"].map(P.createFormatter)];
    const entry = { time: 0, level: "info", severity: 30, log: "a", msg: "m", fields: {}, thread: 0 };
    const before = heap();
    for (let n = 0; n < 300; n++) {
      const text = "x ".repeat(50_000) + "a_rather_long_name_" + n;
      const end = text.slice(100_000);
      ${use};
    }
    console.log(heap() - before);`);
  // The texts take 30 MB.
  expect(Number.parseInt(stdout, 10)).toBeLessThan(8e6);
});
