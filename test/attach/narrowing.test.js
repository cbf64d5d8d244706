// What the commands tell of a process's logs and overrides.
import { expect, onTestFinished, test } from "vitest";
import { patchlog } from "../support/cli.js";
import { bareManager, collector } from "../support/manager.js";
import { createProject, linesOf } from "../support/project.js";

const { pid } = process;

function setUp(options) {
  const [project, manager, out] = [createProject(), bareManager(), collector()];
  manager.appender("out", out, options).connect(["db.*", "pay.*", "app.*"]);
  onTestFinished(manager.allowAttach({ path: project.path("sockets/app.sock") }));
  for (const name of ["pay.card", "db.pool", "app.db"]) manager.getLog(name).trace("never enabled");
  const start = (...args) =>
    patchlog(project, args, { env: { PATCHLOG_ATTACH_DIR: project.path("sockets") } });
  const set = (...args) => start("set", ...args, "--for", "10m").done;
  return { ...manager, out, start, set, db: manager.getLog("db.pool") };
}

test("set takes conditions and an appender, which ps then shows", async () => {
  const { db, out, set, start, override } = setUp({ level: "info" });
  const words = "db.*=debug where tenant=acme and n>1 in appender out";
  expect(
    await set("db.*=debug", "--where", "tenant=acme", "--where", "n>1", "--appender", "out"),
  ).toMatchObject({
    stdout: `${pid}: ${words} for 10m.\n`,
    stderr: "",
  });
  for (const n of [1, 2])
    for (const tenant of ["acme", "other"]) db.with({ tenant, n }).debug(`${tenant} ${n}`);
  expect(out.messages()).toEqual(["acme 2"]);
  override("pay.*=warn", { where: "a=\u001b[2J" });
  const { stdout } = await start("ps").done;
  expect(
    linesOf(stdout)
      .slice(-2)
      .map((line) => line.split(/ {2,}/)),
  ).toEqual([
    [`${pid}`, "10m", words],
    [`${pid}`, "-", expect.stringMatching(/^pay\.\*=warn where a=\\/)],
  ]);
});

test.each([
  [
    ["db.*=debug"],
    /"out" has the level error for db\.pool, which keeps debug entries out.*--appender out\.$/,
  ],
  [["db.*=debug", "--where", "a=1"], /--appender out/],
  [["pay.*=debug"], /"out" has the level warn for pay\.card/],
  [
    ["db.pol=debug", "--appender", "out"],
    /db\.pol matches no log that the process has used so far\. The nearest: db\.pool,/,
  ],
  [["card.*=off"], /The nearest: pay\.card,/],
  [["jobs=debug,app.*=debug"], /No rule connects an appender to jobs/],
  [["db.*=debug", "--appender", "idle"], /No rule connects the appender "idle" to db\.pool/],
  [["db.*=warn"], /^$/],
  [["db.*=debug", "--appender", "out"], /^$/],
  [["app.*=debug"], /^$/],
])("set %j warns %s", async (args, warning) => {
  const { set, appender, getLog } = setUp({ level: "error" });
  appender("out").connect("pay.*", { level: "warn" }).connect("app.*", { level: "trace" });
  appender("idle", collector());
  getLog("jobs").debug("m");
  const { stderr, code } = await set(...args);
  expect([stderr.trim(), code, linesOf(stderr).length <= 1]).toEqual([
    expect.stringMatching(warning),
    0,
    true,
  ]);
});

test.each([
  [["--where", "tenant"], 2, /--where takes key=pattern/],
  [["--where", "logger=db"], 2, /not an entry's logger/],
  [["--appender", "out", "--appender", "ring"], 2, /takes one name/],
  [["--appender", "ot"], 1, /Did you mean "out"/],
])("set with %j changes nothing", async (args, code, message) => {
  const { set, db } = setUp();
  expect(await set("db.*=debug", ...args)).toMatchObject({
    code,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
  expect(db.isEnabled("debug")).toBe(false);
});

test("explain without names lists the logs that were used, and says when there are more", async () => {
  const { start, getLog, override } = setUp();
  override("db.*=debug", { where: "tenant=acme" });
  const { stdout, stderr } = await start("explain", "--pid", `${pid}`).done;
  expect([linesOf(stdout).map((line) => line.split(/ {2,}/).slice(0, 3)), stderr]).toEqual([
    [
      ["log", "level", "out"],
      ["app.db", "info (default)", "yes, from info up (connect app.*)"],
      ["db.pool", "info (default), debug (db.* where tenant=acme)", "yes, from info up (connect db.*)"],
      ["pay.card", "info (default)", "yes, from info up (connect pay.*)"],
    ],
    "",
  ]);
  for (let n = 0; n < 2000; n++) getLog(`job.${n}`).debug("m");
  const many = await start("explain", "--pid", `${pid}`).done;
  expect([linesOf(many.stdout).length, many.stderr]).toEqual([
    1001,
    expect.stringContaining("first 1000 logs"),
  ]);
});

test("tail asks for the level that it is to show, and warns of a pattern that matches nothing", async () => {
  const { start, db } = setUp();
  const [all, mistyped] = [start("tail", "--level", "debug"), start("tail", "db.pol")];
  await Promise.all([all.until("Attached"), mistyped.until("Attached")]);
  db.debug("query");
  await all.until("query");
  for (const tail of [all, mistyped]) tail.child.kill();
  expect([(await all.done).stderr.includes("warning"), (await mistyped.done).stderr]).toEqual([
    false,
    expect.stringContaining("The nearest: db.pool"),
  ]);
});

test("ps with no process exits with 1", async () => {
  const project = createProject();
  expect(
    await patchlog(project, ["ps"], { env: { PATCHLOG_ATTACH_DIR: project.path("none") } }).done,
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("PATCHLOG_ATTACH=1"),
  });
});
