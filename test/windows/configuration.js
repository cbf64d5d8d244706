import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { folderFor } from "./support.js";

/** As Notepad saves it. */
const yaml = (size, level) =>
  `\ufeffappenders:
  file: { type: file, path: 'logs\\app.log', format: "{msg}" }
  ring: { type: ring, path: logs/app.ring, size: ${size} }
rules:
  - { logs: "*", connect: [file, ring], level: ${level} }
`.replaceAll("\n", "\r\n");

describe("a configuration file", () => {
  test("is loaded with a byte-order mark, CRLF and backslashes, and passes `check`", async (t) => {
    const folder = folderFor(t);
    folder.write("patchlog.yaml", yaml(4096, "info"));
    await folder.run('await P.loadConfig("patchlog.yaml"); log.debug("hidden"); log.info("shown");');
    assert.deepEqual(folder.lines("logs/app.log"), ["shown"]);
    assert.equal((await folder.command("check", "patchlog.yaml").done).code, 0);
  });

  test("is watched, and a reload changes a level and the size of a ring", async (t) => {
    const folder = folderFor(t);
    folder.write("patchlog.yaml", yaml(4096, "info"));
    const size = await folder.run(`await P.loadConfig("patchlog.yaml", { watch: true }); log.info("before");
      fs.writeFileSync("patchlog.yaml", ${JSON.stringify(yaml(8192, "debug"))});
      while (!log.isEnabled("debug")) await new Promise((done) => setTimeout(done, 20));
      log.debug("after"); console.log(fs.statSync("logs/app.ring").size);`);
    const shown = await folder.view("--logs", "app", "logs\\app.ring");
    assert.deepEqual([Number(size), shown], [8192, ["before", "after"]]);
  });
});

test("allowAttach says that it is not available, and the program goes on", async (t) => {
  const { stderr, code } = await folderFor(t).start("P.flushLogCache(); P.allowAttach();").done;
  assert.match(stderr, /does not work on Windows/);
  assert.equal(code, 0);
});
