import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { folderFor, linesOf, numbered } from "./support.js";

const rotating = (gzip) =>
  `use(P.toFile("app.log", { format: "json", rotate: { size: 4000, gzip: ${gzip} } }));`;

describe("view", () => {
  test("merges a file and its compressed archives", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${rotating(true)} count(0, 300); await P.shutdown();`);
    assert.deepEqual(await folder.view(...folder.names()), numbered(300));
  });

  test("filters what comes through a pipe with CRLF", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${rotating(false)} log.info("quiet"); log.warn("loud");`);
    const viewer = folder.command("view", "--format", "{msg}", "--level", "warn");
    viewer.child.stdin.end(`${folder.lines("app.log").join("\r\n")}\r\n`);
    assert.equal((await viewer.done).stdout, "loud\n");
  });

  test("follows a file through its rotations", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${rotating(false)} count(0, 1);`);
    const viewer = folder.command("view", "--follow", "--format", "{msg}", "app.log");
    await viewer.until("0\n");
    await folder.run(`${rotating(false)} count(1, 300);`);
    await viewer.until("299\n");
    assert.deepEqual(linesOf(viewer.printed.stdout), numbered(300));
  });

  test("follows a ring", async (t) => {
    const folder = folderFor(t);
    const write = (msg) => folder.run(`use(P.toRingFile("app.ring", { size: 4096 })); log.info("${msg}");`);
    await write("one");
    const viewer = folder.command("view", "--follow", "--format", "{msg}", "app.ring");
    await viewer.until("one");
    await write("two");
    await viewer.until("two");
    assert.equal(viewer.printed.stdout, "one\ntwo\n");
  });
});
