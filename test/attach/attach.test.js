import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { connect, createServer } from "node:net";
import { text } from "node:stream/consumers";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { parseRequest } from "../../src/attach/protocol.ts";
import { rateLimit, redact } from "../../src/index.ts";
import { patchlog } from "../support/cli.js";
import { programWith } from "../support/files.js";
import { bareManager, collector, thrownBy } from "../support/manager.js";
import { createProject, linesOf, parseLines } from "../support/project.js";
import { seeded } from "../support/property.js";

const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });

/** A manager in this process that allows attaching, with `info` and above going to `out`. */
function setUp() {
  const [project, manager, out] = [createProject(), bareManager(), collector()];
  const env = { PATCHLOG_ATTACH_DIR: project.path("sockets") };
  const path = project.path("sockets/app.sock");
  manager.appender("out", out, { modifiers: [redact()] }).connect("*");
  manager.manipulateLogs("*").setLevel("info");
  const close = manager.allowAttach({ path });
  onTestFinished(close);
  const cli = (...args) => patchlog(project, args, { env });
  async function tail(...args) {
    const started = cli("tail", "--format", "json", ...args);
    await started.until("Attached");
    return started;
  }
  return { ...manager, project, out, path, close, cli, tail, db: manager.getLog("db.pool") };
}

describe("override", () => {
  test("stands above all rules until it ends, and then uncovers what changed meanwhile", async () => {
    const { override, manipulateLogs, explain, out } = setUp();
    const undo = override("db.*=debug,-db.cache");
    override("db.pool=trace", { ms: 20 });
    manipulateLogs("db.*").setLevel("warn");
    expect([explain("db.pool").level, explain("db.cache").enabled, explain("db.x").reasons[0]]).toMatchObject(
      ["trace", false, { value: "debug", source: "override" }],
    );
    await until(() => explain("db.pool").level === "debug");
    undo();
    undo();
    expect([explain("db.pool").level, explain("db.cache").enabled]).toEqual(["warn", true]);
    expect(out.entries.map(({ log, msg }) => `${log}: ${msg}`)).toEqual(
      ["begun", "begun", "ended", "ended"].map((word) => `patchlog: An override has ${word}`),
    );
  });

  test.each(["db=debgu", "db;file=x.log", "", "{1..999},{a..z}"])(
    "%j is refused, and changes nothing",
    (list) => {
      const { override, explain, out } = setUp();
      expect([
        thrownBy(() => override(`db=debug${list ? "," : "="}${list}`)).name,
        explain("db").level,
        out.entries,
      ]).toEqual(["PatchlogError", "info", []]);
    },
  );
});

describe("tail", () => {
  test("shows what the rules hold back, redacted, and changes nothing for an appender", async () => {
    const { tail, db, getLog, manipulateLogs, filter, modifier, out, stats } = setUp();
    manipulateLogs("db.off").disable();
    filter("limit", rateLimit(1, 60_000)).connect("db.*");
    modifier("raise", (entry) => ({ ...entry, level: "error" })).connect("db.off");
    const reader = await tail("db.*=debug");
    getLog("app").error("not listed");
    db.trace("too low");
    db.debug("query", { password: "hunter2" });
    getLog("db.off").debug("off");
    db.info("last");
    await reader.until("last");
    expect(parseLines(reader.printed.stdout)).toMatchObject([
      { msg: "query", password: "[Redacted]", pid: process.pid },
      { msg: "off" },
      { msg: "last" },
    ]);
    expect([out.messages(), Object.keys(stats())]).toEqual([
      ["A tail has attached", "not listed", "last"],
      ["out"],
    ]);
    reader.child.kill("SIGKILL");
    await until(() => !db.isEnabled("debug"));
    expect(out.messages().at(-1)).toBe("A tail has ended");
  });

  test("hides what a filter or any appender would, also of a log that goes nowhere", async () => {
    const { tail, db, getLog, appender, filter } = setUp();
    const secrets = redact();
    const rename = ({ fields: { pw, ...fields }, ...entry }) => ({
      ...entry,
      fields: { ...fields, token: pw },
    });
    appender("out", collector(), { modifiers: [secrets] }).disconnect("auth");
    appender("renamed", collector(), { modifiers: [rename, secrets] }).connect("db.*");
    filter("cards", ({ fields }) => !("card" in fields)).connect("*");
    const reader = await tail("-patchlog", "db.*=debug");
    db.debug("paid", { card: "hunter2" });
    db.info("renamed", { pw: "hunter2" });
    getLog("auth").info("last", { password: "hunter2" });
    await reader.until("last");
    reader.child.kill();
    const { stdout } = await reader.done;
    expect([parseLines(stdout).map(({ msg }) => msg), stdout.includes("hunter2")]).toEqual([
      ["renamed", "last"],
      false,
    ]);
  });

  test("gets a burst before the end whole, and a worker's entries once, as its parent redacts them", async () => {
    const project = createProject({
      "worker.mjs": `
        import { appender, flushLogCache, getLog, toParent } from "patchlog";
        import { parentPort } from "node:worker_threads";
        appender("parent", toParent()).connect("*");
        flushLogCache();
        parentPort.once("message", () => getLog("app").info("work", { password: "hunter2" }));
        parentPort.postMessage("up");`,
    });
    const env = { PATCHLOG_ATTACH: "1", PATCHLOG_ATTACH_DIR: project.path("sockets") };
    const service = project.start(
      `${programWith("() => {}")}
      import { once } from "node:events";
      import { Worker } from "node:worker_threads";
      import { modifier, receiveFrom, redact } from "patchlog";
      modifier("secrets", redact()).connect("*");
      const worker = new Worker("./worker.mjs");
      receiveFrom(worker);
      await once(worker, "message");
      say("ready");
      await once(process.stdin, "data");
      worker.postMessage("go");
      await once(worker, "exit");
      for (let n = 0; n < 4000; n++) log.info("burst", { n });
      process.exit();`,
      { env },
    );
    await service.until("ready");
    const reader = patchlog(project, ["tail", "app", "--format", "json"], { env });
    await reader.until("Attached");
    service.child.stdin.end("go");
    const { stdout, stderr } = await reader.done;
    const entries = parseLines(stdout);
    expect(entries.filter(({ msg }) => msg === "work")).toMatchObject([{ password: "[Redacted]" }]);
    // On a busy machine the reader may be too slow, and must then say so.
    const isWhole = stderr.includes(`${service.child.pid} has ended.`);
    expect(isWhole ? entries.length : stderr).toEqual(
      isWhole ? 4001 : expect.stringContaining("may be missing"),
    );
  });

  test("a stopped one loses entries, and is told how many", async () => {
    const { tail, db, errors } = setUp();
    const reader = await tail("db.*", "--where", "msg=end");
    reader.child.kill("SIGSTOP");
    for (let n = 0; n < 300; n++) db.debug("x".repeat(100_000));
    reader.child.kill("SIGCONT");
    await reader.until("Dropped");
    const [{ dropped }] = parseLines(reader.printed.stdout);
    expect([dropped > 100 && dropped < 150, errors]).toEqual([true, []]);
  });

  test("merges a cluster's processes, gets their last entries, and keeps none alive", async () => {
    const project = createProject();
    const env = { PATCHLOG_ATTACH: "1", PATCHLOG_ATTACH_DIR: project.path("sockets") };
    const service = project.start(
      `import cluster from "node:cluster"; ${programWith("() => {}")} if (cluster.isPrimary) cluster.fork(); else say("ready");
      while (!log.isEnabled("debug")) await new Promise((done) => setTimeout(done, 10));
      log.debug("last"); if (cluster.isWorker) process.exit();`,
      { env },
    );
    await service.until("ready");
    const { stdout, code } = await patchlog(project, ["tail", "app", "--format", "json"], { env }).done;
    const pids = parseLines(stdout).map(({ pid }) => pid);
    expect([code, new Set(pids).size, pids.includes(service.child.pid), (await service.done).code]).toEqual([
      0,
      2,
      true,
      0,
    ]);
    expect(readdirSync(env.PATCHLOG_ATTACH_DIR)).toEqual([]);
  });

  test("one that reads nothing does not keep the process alive", async () => {
    const project = createProject();
    const path = project.path("sockets/app.sock");
    const service =
      project.start(`import { allowAttach } from "patchlog"; ${programWith("() => {}")} allowAttach({ path: "${path}" }); say("ready");
      while (!log.isEnabled("debug")) await new Promise((done) => setTimeout(done, 10));
      for (let n = 0; n < 100; n++) log.debug("x".repeat(100_000));`);
    await service.until("ready");
    const socket = connect(path).on("error", () => {});
    onTestFinished(() => socket.destroy());
    socket.write('{"version":1,"command":"tail","list":"app"}\n');
    expect(await service.done).toMatchObject({ code: 0, stderr: '"ready"\n' });
  });
});

test("set, explain and ps reach the process", async () => {
  const { cli, db } = setUp();
  const pid = ["--pid", `${process.pid}`];
  expect((await cli("set", "db.*=debug").done).code).toBe(2);
  expect(await cli("set", "db.*=loud", "--for", "1h").done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No level named "loud"'),
  });
  expect([(await cli("set", ...pid, "db.*=debug", "--for", "1h").done).code, db.isEnabled("debug")]).toEqual([
    0,
    true,
  ]);
  const [explained, listed] = await Promise.all([cli("explain", ...pid, "db.pool").done, cli("ps").done]);
  expect(explained.stdout).toMatch(/level +debug +setLevel db\.\* \(override\)/);
  expect(linesOf(listed.stdout)[1]).toMatch(new RegExp(`^${process.pid} +out +1 +0 +0 `));
  expect([(await cli("set", "--reset").done).stdout, db.isEnabled("debug")]).toEqual([
    `${process.pid}: ended 1 override.\n`,
    false,
  ]);
});

test.each([
  ["a rule", ({ manipulateLogs }) => manipulateLogs("*").setLevel("fatal")],
  ["the appender's own", ({ appender, out }) => appender("out", out, { level: "error" })],
  ["an earlier override's", ({ override }) => override("fatal,-patchlog")],
])(
  "the notes on attaching and overriding appear under a level that is %s, but not in an appender for alerts",
  async (_, raise) => {
    const service = setUp();
    const alerts = collector();
    service.appender("alerts", alerts, { level: "fatal" }).connect("*");
    raise(service);
    service.override("db.*=debug")();
    await service.tail("db.*");
    expect([service.out.messages().slice(-3), alerts.entries]).toEqual([
      ["An override has begun", "An override has ended", "A tail has attached"],
      [],
    ]);
  },
);

test("a request whose sender has given up is not carried out", async () => {
  const project = createProject();
  const path = project.path("sockets/app.sock");
  const service =
    project.start(`import { allowAttach } from "patchlog"; ${programWith('toConsole({ format: "{msg}" })')}
    allowAttach({ path: "${path}" }); say("ready"); setInterval(() => {}, 1000);`);
  await service.until("ready");
  service.child.kill("SIGSTOP");
  const socket = connect(path);
  await new Promise((sent) =>
    socket.write('{"version":1,"command":"set","list":"app=debug","ms":600000}\n', sent),
  );
  await once(socket.destroy(), "close");
  service.child.kill("SIGCONT");
  const env = { PATCHLOG_ATTACH_DIR: project.path("sockets") };
  const { stdout } = await patchlog(project, ["explain", "--pid", `${service.child.pid}`, "app"], { env })
    .done;
  expect([stdout.match(/level +(\w+)/)[1], service.printed.stdout]).toEqual(["info", ""]);
});

test("a socket whose folder is deleted is made again, and a tail stays attached meanwhile", async () => {
  const { project, path, cli, tail, db } = setUp();
  const reader = await tail("db.*=debug");
  rmSync(project.path("sockets"), { recursive: true });
  await until(() => existsSync(path));
  db.debug("still watched");
  await reader.until("still watched");
  expect((await cli("ps").done).stdout).toContain(`${process.pid}`);
  expect(statSync(project.path("sockets")).mode & 0o777).toBe(0o700);
});

test("a dead process's socket is cleared away, and with none left the commands say how to allow attaching", async () => {
  const project = createProject();
  const env = { PATCHLOG_ATTACH: "1", PATCHLOG_ATTACH_DIR: project.path("sockets") };
  await project.run('import "patchlog"; process.kill(process.pid, "SIGKILL");', { env });
  expect([
    readdirSync(env.PATCHLOG_ATTACH_DIR).length,
    statSync(env.PATCHLOG_ATTACH_DIR).mode & 0o777,
  ]).toEqual([1, 0o700]);
  expect(await patchlog(project, ["tail"], { env }).done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("PATCHLOG_ATTACH=1"),
  });
  expect(readdirSync(env.PATCHLOG_ATTACH_DIR)).toEqual([]);
});

const FOLDERS = {
  "is open to other users": (folder) => chmodSync(folder, 0o755) ?? folder,
  "is a link": (folder) => symlinkSync(folder, `${folder}-link`) ?? `${folder}-link`,
  "is too long": (folder) => `${folder}/${"x".repeat(110)}`,
  ...(process.getuid() === 0 && {
    "belongs to another user": (folder) => chownSync(folder, 1234, 1234) ?? folder,
  }),
};

test.each(Object.entries(FOLDERS))(
  "a folder that %s is reported, and the application goes on",
  (cause, spoil) => {
    const folder = createProject().path("sockets");
    mkdirSync(folder, { mode: 0o700 });
    const { allowAttach, errors } = bareManager();
    allowAttach({ path: `${spoil(folder)}/app.sock` })();
    expect([errors, readdirSync(folder)]).toMatchObject([
      [{ code: "OPEN_FAILED", message: expect.stringContaining(cause) }],
      [],
    ]);
  },
);

describe("requests", () => {
  const send = async (path, request) => JSON.parse(await text(connect(path).end(request)));

  test.each([
    ['{"version":1,"comm', /before its newline/],
    ["x".repeat(70_000), /at most 64 KiB/],
    ['{"version":2,"command":"ps"}\n', /version 2 of the protocol/],
    ['{"version":1,"command":"tail","list":"*","format":"{msg}"}\n', /no option "format"/],
    ['{"version":1,"command":"set","list":"*;file=x.log","ms":9}\n', /Only logs and their levels/],
    ['{"version":1,"command":"set","list":"*"}\n', /time of an override/],
  ])("bad one %# gets an error and a closed connection", async (request, cause) => {
    const { path, db } = setUp();
    expect([(await send(path, request)).error, db.isEnabled("debug")]).toEqual([
      expect.stringMatching(cause),
      false,
    ]);
  });

  test("a ninth tail is refused, and closing ends the others", async () => {
    const { path, close, db } = setUp();
    const request = '{"version":1,"command":"tail","list":"*"}\n';
    const sockets = Array.from({ length: 8 }, () => connect(path));
    await Promise.all(sockets.map((socket) => socket.write(request) && once(socket, "data")));
    expect((await send(path, request)).error).toBe("8 tails are attached already.");
    close();
    await until(() => !db.isEnabled("debug") && sockets.every((socket) => socket.destroyed));
  });

  test("the command tells a process of another version", async () => {
    const { project, cli, close } = setUp();
    close();
    const server = createServer((socket) => socket.resume().end('{"version":2}\n')).listen(
      project.path("sockets/new.sock"),
    );
    onTestFinished(() => server.close());
    expect(await cli("ps").done).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("The process speaks version 2"),
    });
  });

  test("the parser gives a request or names the mistake, whatever it gets", () => {
    const command = fc.constantFrom("ps", "tail", "set", "explain", "reset", "constructor");
    const rest = fc.dictionary(
      fc.constantFrom("list", "ms", "names", "__proto__", "command"),
      fc.jsonValue({ maxDepth: 1 }),
      { maxKeys: 2 },
    );
    const near = fc
      .tuple(command, rest)
      .map(([name, more]) => JSON.stringify({ version: 1, command: name, ...more }));
    const cut = fc.tuple(near, fc.nat(60)).map(([line, length]) => line.slice(0, length));
    fc.assert(
      fc.property(fc.oneof(near, cut, fc.string({ unit: "binary" }), fc.json()), (line) => {
        try {
          const { command: name, list = "", ms = 1, names = [], ...others } = parseRequest(line);
          return (
            name !== "constructor" &&
            typeof list === "string" &&
            ms > 0 &&
            Array.isArray(names) &&
            Object.keys(others).length === 0
          );
        } catch (error) {
          return error.name === "PatchlogError";
        }
      }),
      seeded(18, 3000),
    );
  });
});
