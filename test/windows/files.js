import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { folderFor, linesOf, numbered } from "./support.js";

const file = (options = "") => `use(P.toFile("app.log", { format: "{msg}", ${options} }));`;

/** The lines of the archives, and then those of the file. */
const allLines = (folder) =>
  [
    ...folder
      .names()
      .filter((name) => name.startsWith("app.log."))
      .sort(),
    "app.log",
  ].flatMap(folder.lines);

describe("a file", () => {
  test("keeps every entry through a kill, and the next run appends", async (t) => {
    const folder = folderFor(t);
    await folder.start(`${file()} count(0, 100); die();`).done;
    await folder.run(`${file("buffer: true, fsync: true, mode: 0o600")} count(100, 200); process.exit();`);
    assert.deepEqual(folder.lines("app.log"), numbered(200));
  });

  test("is made with its folders, from a path with backslashes or a URL", async (t) => {
    const folder = folderFor(t);
    await folder.run(`use(P.toFile("a\\\\b\\\\app.log", { format: "{msg}" })); log.info("é");
      use(P.toFile(new URL("a/b/app.log", import.meta.url), { format: "{msg}" })); log.info("😀");`);
    assert.deepEqual(folder.lines("a/b/app.log"), ["é", "😀"]);
  });

  test("starts on a fresh line after a torn one", async (t) => {
    const folder = folderFor(t);
    folder.write("app.log", "torn");
    await folder.run(`${file()} count(0, 1);`);
    assert.deepEqual(folder.lines("app.log"), ["torn", "0"]);
  });

  test("is made anew after it has been renamed", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${file()} log.info("old"); fs.renameSync("app.log", "moved.log");
      while (!fs.existsSync("app.log")) log.info("new");`);
    assert.deepEqual([folder.lines("moved.log")[0], folder.lines("app.log")], ["old", ["new"]]);
  });

  test("with a mapped buffer is written unbuffered, and does not ask for koffi", async (t) => {
    const folder = folderFor(t);
    const { stderr } = await folder.start(`${file("buffer: { mapped: true }")} count(0, 3); die();`).done;
    assert.equal(linesOf(stderr).length, 1);
    assert.match(stderr, /writes unbuffered.*maps no files on Windows\n$/);
    assert.deepEqual([folder.names(), folder.lines("app.log")], [["app.log"], numbered(3)]);
  });
});

describe("rotation", () => {
  test("compresses the archives, and loses nothing", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${file("rotate: { size: 1000, gzip: true }")} count(0, 1000); await P.shutdown();`);
    assert.deepEqual(allLines(folder), numbered(1000));
    assert.deepEqual(
      folder.names().filter((name) => !name.endsWith(".gz")),
      ["app.log"],
    );
  });

  test("keeps as many archives as it is told to", async (t) => {
    const folder = folderFor(t);
    await folder.run(`${file("rotate: { size: 400, keep: { files: 2 } }")} count(100, 1000);`);
    assert.deepEqual([folder.names().length, allLines(folder)], [3, numbered(1000, 700)]);
  });

  // Wine appends in two steps, so two writes at one moment can overwrite each other, with or without patchlog.
  test("is shared by two processes that take turns", async (t) => {
    const folder = folderFor(t);
    const writers = [0, 500].map((first) =>
      folder.start(`${file("rotate: { size: 2000 }")}
        for (let n = ${first}; n < 4000; n += 1000) { await wait(); count(n, n + 500); console.log("wrote", n, "on"); }
        process.exit();`),
    );
    for (let turn = 0; turn < 8; turn++) {
      const { child, until } = writers[turn % 2];
      child.stdin.write("x");
      await until(`wrote ${turn * 500} on`);
    }
    await Promise.all(writers.map(({ done }) => done));
    assert.ok(folder.names().length > 3);
    assert.deepEqual(
      allLines(folder).sort((a, b) => a - b),
      numbered(4000),
    );
  });
});
