import { statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allLines, fileProgram, hiddenFiles, logFiles, numbered, readLines } from "../support/files.js";
import { createProject } from "../support/project.js";

const rotate = { size: "100KB", gzip: true };
const PAD = "x".repeat(40);

/** Writes `count` lines that start with `id`, with a turn of the event loop now and then. */
const writing = (id, count) => `
  onError((error) => say(error.message));
  for (let n = 0; n < ${count}; n++) {
    log.info(${JSON.stringify(`${id} ${PAD} `)} + n);
    if (n % 500 === 0) await turn();
  }`;

function expectAllOnce(dir, counts) {
  const lines = allLines(dir);
  for (const [id, count] of Object.entries(counts)) {
    const own = lines.filter((line) => line.startsWith(`${id} `));
    expect(own.length, id).toBe(count);
    expect(own.join() === numbered(count, `${id} ${PAD} `).join(), `${id} is in order`).toBe(true);
  }
  expect(lines.length).toBe(Object.values(counts).reduce((sum, count) => sum + count));
  expect(logFiles(dir).filter((name) => !name.endsWith(".gz"))).toEqual(["app.log"]);
  expect(hiddenFiles(dir)).toEqual([]);
}

test("4 processes write 50,000 entries each: every entry is there once, within the stated overshoot", async () => {
  const project = createProject();
  const ids = ["a", "b", "c", "d"];
  const results = await Promise.all(
    ids.map((id, n) =>
      project.run(`${fileProgram({ rotate, buffer: n === 0 })} ${writing(id, 50_000)} await shutdown();`),
    ),
  );
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  expectAllOnce(project.dir, Object.fromEntries(ids.map((id) => [id, 50_000])));
  // A writer that waited in vain for the lock says so, and only then may a file be larger.
  const sizes = logFiles(project.dir).map((name) => readLines(project.dir, name).join("\n").length);
  const limit = results.some(({ stderr }) => stderr.includes("holding the lock"))
    ? Infinity
    : 100_000 * (1 + 3 / 8);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(limit);
});

test("worker threads share the file, and one that is terminated holds nothing up", async () => {
  const project = createProject({
    "a.mjs": `${fileProgram({ rotate })} ${writing("a", 10_000)}`,
    "b.mjs": `${fileProgram({ rotate, buffer: true })} ${writing("b", 10_000)}`,
    "c.mjs": `${fileProgram({ rotate })} ${writing("c", 1)}
      (await import("node:worker_threads")).parentPort.postMessage("written");
      for (;;);`,
  });
  const { code } = await project.run(`${fileProgram({ rotate })}
    import { Worker } from "node:worker_threads";
    import { once } from "node:events";
    const stuck = new Worker("./c.mjs");
    await once(stuck, "message");
    await stuck.terminate();
    const others = ["./a.mjs", "./b.mjs"].map((file) => once(new Worker(file), "exit"));
    ${writing("main", 10_000)}
    await Promise.all(others);
    await shutdown();`);
  expect(code).toBe(0);
  expectAllOnce(project.dir, { a: 10_000, b: 10_000, c: 1, main: 10_000 });
});

/** Runs `action` before or after the first call of an fs function whose arguments match. */
const intercept = (name, pattern, when, action) => `{
  const real = fs.${name};
  let done = false;
  fs.${name} = (...args) => {
    if (done || !${pattern}.test(args.join())) return real(...args);
    done = true;
    ${when === "before" ? `${action}; return real(...args);` : `const result = real(...args); ${action}; return result;`}
  };
  (await import("node:module")).syncBuiltinESMExports();
}`;

test.each([
  ["between two entries", "", "pause();"],
  ["between its check and its write", intercept("writeSync", "/,49,10,/", "before", "pause()"), ""],
])("a writer that sleeps through several rotations %s loses nothing", async (_, setUp, between) => {
  const project = createProject();
  const sleeper = project.start(`${fileProgram({ rotate })} ${setUp}
    log.info("sleeper ${PAD} 0"); ${between}
    log.info("sleeper ${PAD} 1");
    log.info("sleeper ${PAD} 2");
    await shutdown();`);
  await sleeper.until("paused");
  await project.run(`${fileProgram({ rotate })} ${writing("busy", 10_000)} await shutdown();`);
  const held = logFiles(project.dir).filter((name) => !name.endsWith(".gz"));
  expect([held.length, statSync(project.path(held[0])).size > 90_000]).toEqual([2, true]);
  sleeper.child.stdin.end("x");
  await sleeper.done;
  expectAllOnce(project.dir, { sleeper: 3, busy: 10_000 });
});

describe("a writer that is killed loses nothing it had written, and holds up nobody", () => {
  test.each([
    ["holding the lock", "renameSync", "/app.log,/", "before"],
    ["just after the rename", "renameSync", "/app.log,/", "after"],
    ["with a half-made archive", "utimesSync", "/partial/", "before"],
    ["with the archive in both forms", "renameSync", "/partial/", "after"],
  ])("%s", async (_, name, pattern, when) => {
    const project = createProject();
    const victim = await project.run(`${fileProgram({ rotate })} let sent = 0;
      ${intercept(name, pattern, when, 'say(sent); process.kill(process.pid, "SIGKILL")')}
      for (;;) { log.info("victim ${PAD} " + sent); if (++sent % 100 === 0) await turn(); }`);
    expect(victim.signal).toBe("SIGKILL");
    const survivor = await project.run(
      `${fileProgram({ rotate })} ${writing("survivor", 5000)} await shutdown();`,
    );
    expect(survivor.stderr).toBe("");
    expectAllOnce(project.dir, { victim: Number(victim.stderr), survivor: 5000 });
  });
});
