import assert from "node:assert/strict";
import { closeSync, openSync, statSync } from "node:fs";
import { describe, test } from "node:test";
import { folderFor, numbered } from "./support.js";

const ring = (size) => `use(P.toRingFile("app.ring", { size: ${size} }));`;

async function assertLatest(folder, to, atLeast) {
  const shown = await folder.view("app.ring");
  assert.ok(shown.length >= atLeast, `only ${shown.length} entries`);
  assert.deepEqual(shown, numbered(to).slice(-shown.length));
}

describe("a ring", () => {
  test("keeps the latest entries through a kill, a restart and a change of size", async (t) => {
    const folder = folderFor(t);
    await folder.start(`${ring(16_384)} count(0, 1000); die();`).done;
    await folder.run(`${ring(16_384)} count(1000, 1001);`);
    await assertLatest(folder, 1001, 150);
    await folder.run(`${ring(4096)} count(1001, 1002);`);
    await assertLatest(folder, 1002, 30);
    assert.deepEqual([folder.names(), statSync(folder.path("app.ring")).size], [["app.ring"], 4096]);
  });

  test("keeps its size while another program has it open, and then changes it", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${ring(4096)} count(0, 1);`);
    const fd = openSync(folder.path("app.ring"), "r");
    const writer = folder.start(`${ring(8192)} count(1, 2);
      while (fs.statSync("app.ring").size !== 8192) await new Promise((done) => setTimeout(done, 50));
      count(2, 3);`);
    await writer.until("keeps its size of 4096 bytes").finally(() => closeSync(fd));
    await writer.done;
    await assertLatest(folder, 3, 3);
  });

  test("is left to a writer that lives, and taken over once that has died", async (t) => {
    const folder = folderFor(t);
    const first = folder.start(`${ring(4096)} log.info("first"); await wait();`);
    await first.until("waiting");
    const second = folder.start(`${ring(4096)}
      do { log.info("second"); await new Promise((done) => setTimeout(done, 50)); } while (P.stats().out.written === 0);`);
    await second.until("another writer may still be using it");
    assert.deepEqual(await folder.view("app.ring"), ["first"]);
    first.child.kill();
    await second.done;
    assert.match((await folder.view("app.ring")).join("\n"), /^first\nDropped \d+ entr.*\nsecond$/);
  });

  test("does not overwrite another file", async (t) => {
    const folder = folderFor(t);
    folder.write("app.ring", "mine");
    assert.match((await folder.start(ring(4096)).done).stderr, /it is no ring file/);
    assert.deepEqual(folder.lines("app.ring"), ["mine"]);
  });
});
