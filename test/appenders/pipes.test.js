import { chmodSync, readdirSync, statSync } from "node:fs";
import pino from "pino";
import { expect, test } from "vitest";
import { toFile, toStream } from "../../src/index.ts";
import { logTo, numbered, programWith } from "../support/files.js";
import { createProject, launch, linesOf, parseLines, run } from "../support/project.js";

const shell = (project, line) =>
  launch("bash", ["-c", line], { cwd: project.dir, env: { NODE: process.execPath } }).done;
const OUTPUTS = [
  'toConsole({ format: "json", buffer: true })',
  'toFile("/dev/stdout", { format: "json", buffer: true })',
];

test.each(OUTPUTS)("two processes on one pipe tear no line: %s", async (output) => {
  const project = createProject({
    "main.mjs": `${programWith(output)} console.log("{}"); for (let n = 0; n < 3000; n++) log.info("p".repeat(200));`,
  });
  const { stdout } = await shell(
    project,
    '("$NODE" main.mjs & "$NODE" main.mjs; wait) | dd bs=500 status=none',
  );
  expect(parseLines(stdout)).toHaveLength(6002);
});

test.each(
  OUTPUTS.flatMap((output) => [
    [output, true],
    [output, false],
  ]),
)("an entry waits for a pending console.log: %s, used before set-up: %s", async (output, early) => {
  const started = createProject().start(
    `${early ? 'console.log("0");' : ""} ${programWith(output)}
      console.log(JSON.stringify("r".repeat(2e6))); log.error("a"); log.info("b"); say("logged"); say(await flush({ ms: 60000 }));`,
    { read: false },
  );
  await started.until("logged");
  started.startReading();
  const { stdout, stderr } = await started.done;
  expect([
    parseLines(stdout)
      .slice(-3)
      .map((line) => line.msg ?? line.length),
    stderr,
  ]).toEqual([[2e6, "a", "b"], '"logged"\ntrue\n']);
});

test("at process.exit it waits no longer, and starts on a line of its own", async () => {
  const { stdout } = await run(
    `${programWith(OUTPUTS[0])} console.log("r".repeat(2e7)); log.info("last"); process.exit();`,
  );
  expect(JSON.parse(linesOf(stdout).at(-1)).msg).toBe("last");
});

test("a destination of pino's, which never calls back, gets every entry", async () => {
  const project = createProject();
  const destination = pino.destination({ dest: project.path("app.log"), sync: false, minLength: 4096 });
  const { log, shutdown } = logTo(toStream(destination, { format: "{msg}" }));
  for (const msg of numbered(5000)) log.info(msg);
  expect([await shutdown({ ms: 60_000 }), linesOf(project.read("app.log"))]).toEqual([true, numbered(5000)]);
});

test("mode holds for a file that was there, for new ones and for archives", async () => {
  const project = createProject({ "app.log": "old\n" });
  chmodSync(project.path("app.log"), 0o644);
  const { log, shutdown } = logTo(
    toFile(project.path("app.log"), { mode: 0o660, rotate: { size: 200, gzip: true } }),
  );
  for (const msg of numbered(20)) log.info(msg);
  await shutdown();
  const modes = readdirSync(project.dir).flatMap((name) =>
    name.startsWith("app") ? statSync(project.path(name)).mode & 0o777 : [],
  );
  expect([modes.length > 2, new Set(modes)]).toEqual([true, new Set([0o660])]);
  expect(() => toFile(project.path("other.log"), { mode: 600 })).toThrow(/octal.*0o600/);
});

test("a worker's console has colour on a terminal", async () => {
  const project = createProject({
    "worker.mjs": `${programWith("toConsole()")} log.info("from the worker");`,
    "main.mjs": 'import { Worker } from "node:worker_threads"; new Worker("./worker.mjs");',
  });
  const { stdout } = await shell(
    project,
    "TERM=xterm script --quiet --command '\"$NODE\" main.mjs' /dev/null",
  );
  expect([stdout.includes("from the worker"), stdout.includes("\x1b[")]).toEqual([true, true]);
});

const LONG = 'JSON.stringify("r".repeat(1e6))';
const KILLED = 'for (let n = 0; n < 50; n++) log.info("kept"); process.kill(process.pid, "SIGTERM");';

test.each([
  ["console.log", `console.log(${LONG})`, "", ""],
  ["console.log, used before set-up too", `console.log(${LONG})`, "console.log(0);", ""],
  [
    "a corked write",
    `const { stdout } = process; stdout.cork(); stdout.write(${LONG}); stdout.write(Buffer.from("\\n")); stdout.uncork()`,
    "",
    "",
  ],
  ["console.error into the same pipe", `console.error(${LONG})`, "", "2>&1"],
])(
  "unbuffered entries after a long %s are out when their call returns, each on its own line",
  async (_, long, before, redirect) => {
    const project = createProject({
      "main.mjs": `${before} ${programWith('toConsole({ format: "json" })')} ${long}; ${KILLED}`,
    });
    const { stdout } = await shell(project, `"$NODE" main.mjs ${redirect} | cat`);
    expect(
      parseLines(stdout)
        .slice(-51)
        .map((line) => line.msg ?? line.length),
    ).toEqual([1e6, ...Array(50).fill("kept")]);
  },
);

test.each([
  ['toFile("/dev/stdout", { format: "json" })', "log", "| cat"],
  ['toFile("/dev/stderr", { format: "json" })', "error", "2>&1 >/dev/null | cat"],
  ['toFile("/dev/fd/1", { format: "json", buffer: { mapped: true } })', "log", "| cat"],
  // The test's own end is a socket, which the output cannot open anew.
  ['toFile("/dev/stdout", { format: "json" })', "log", ""],
])("so are those of %s after console.%s %s", async (output, method, redirect) => {
  const project = createProject({
    "main.mjs": `${programWith(output)} console.${method}(${LONG}); ${KILLED}`,
  });
  const { stdout } = await shell(project, `"$NODE" main.mjs ${redirect}`);
  expect(parseLines(stdout).map((line) => line.msg ?? line.length)).toEqual([1e6, ...Array(50).fill("kept")]);
});

test.each([
  ["a buffered console", programWith(OUTPUTS[0])],
  ["an unbuffered one that has been shut down", `${programWith("toConsole()")} await shutdown();`],
  ["a file", programWith('toFile("app.log")')],
  ["a buffered /dev/stdout", programWith(OUTPUTS[1])],
  [
    "an unbuffered /dev/stdout that has been shut down",
    `${programWith('toFile("/dev/stdout")')} await shutdown();`,
  ],
])("console.log does not wait for its reader beside %s", async (_, setUp) => {
  const { stderr } = await run(
    `${setUp} console.log(${LONG}); say(process.stdout.writableLength > 0); process.exit();`,
    { read: false },
  );
  expect(stderr).toBe("true\n");
});

test("a reader that has gone still gives process.stdout its EPIPE", async () => {
  const project = createProject({
    "main.mjs": `${programWith("toConsole()")} process.stdout.on("error", ({ code }) => say(code)).write(${LONG});`,
  });
  expect((await shell(project, '"$NODE" main.mjs | head -c 1')).stderr).toBe('"EPIPE"\n');
});
