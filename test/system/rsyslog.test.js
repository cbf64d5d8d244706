import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { toSyslog } from "../../src/index.ts";
import { logTo, numbered } from "../support/files.js";
import { freePort } from "../support/network.js";
import { createProject, launch, parseLines } from "../support/project.js";

const host = "127.0.0.1";
const eventually = (read) => expect.poll(read, { timeout: 30_000 });

const PROPERTIES = {
  facility: "syslogfacility-text",
  severity: "syslogseverity-text",
  app: "app-name",
  id: "msgid",
  data: "structured-data",
  msg: "msg",
};

/** A real rsyslogd on a free port, which writes what it has parsed as JSON lines. */
async function rsyslog(protocol) {
  const project = createProject();
  const port = await freePort();
  const subject = ["-subj", "/CN=logs.test", "-addext", "subjectAltName=DNS:logs.test"];
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "key.pem"];
  execFileSync("openssl", ["req", "-x509", ...key, "-out", "cert.pem", ...subject], {
    cwd: project.dir,
    stdio: "ignore",
  });
  const tls = `global(defaultNetstreamDriverCAFile="${project.path("cert.pem")}" defaultNetstreamDriverCertFile="${project.path("cert.pem")}"
    defaultNetstreamDriverKeyFile="${project.path("key.pem")}")`;
  const module = protocol === "udp" ? "imudp" : "imtcp";
  const driver =
    protocol === "tls" ? 'streamDriver.name="ossl" streamDriver.mode="1" streamDriver.authMode="anon"' : "";
  const properties = Object.entries(PROPERTIES).map(
    ([outname, name]) => `property(outname="${outname}" name="${name}" format="jsonf")`,
  );
  project.write(
    "rsyslog.conf",
    `${protocol === "tls" ? tls : ""}
    module(load="${module}" ${driver})
    template(name="json" type="list" option.jsonf="on") { ${properties.join("\n")} }
    ruleset(name="remote") { action(type="omfile" file="${project.path("out.log")}" template="json") }
    input(type="${module}" address="${host}" port="${port}" ruleset="remote")`,
  );
  let daemon;
  const start = async () => {
    const args = ["-n", "-f", project.path("rsyslog.conf"), "-i", project.path("pid")];
    daemon = launch("rsyslogd", args, { env: { PATH: `${process.env.PATH}:/usr/sbin` } });
    // It writes this file once its inputs are open.
    await eventually(() => existsSync(project.path("pid"))).toBe(true);
  };
  const stop = () => daemon.child.kill() && daemon.done;
  const received = () =>
    existsSync(project.path("out.log")) ? parseLines(project.read("out.log").replace(/[^\n]*$/, "")) : [];
  const options = {
    host,
    port,
    protocol,
    ...(protocol === "tls" && { tls: { ca: project.read("cert.pem"), servername: "logs.test" } }),
  };
  await start();
  return { project, options, start, stop, received, messages: () => received().map(({ msg }) => msg) };
}

test.each(["udp", "tcp", "tls"])(
  "over %s, rsyslogd parses every part, whatever the text",
  async (protocol) => {
    const { options, received } = await rsyslog(protocol);
    const { log, shutdown, errors } = logTo(toSyslog({ ...options, facility: "local3", appName: "shop" }));
    log.warn("one\n99 <0>1 - forged - - - - é", { 'k"]': 'v"] [forged x="1' });
    log.fatal("x".repeat(50_000));
    log.info("last");
    expect([await shutdown(), errors]).toEqual([true, []]);
    const data = '[patchlog@32473 log="app" level="warn"][fields@32473 k__="v\\"\\] [forged x=\\"1"]';
    await eventually(received).toMatchObject([
      {
        facility: "local3",
        severity: "warning",
        app: "shop",
        id: "app",
        data,
        msg: "\ufeffone\\n99 <0>1 - forged - - - - é",
      },
      { severity: "crit", msg: expect.stringMatching(/^x{7000,}\[Truncated\]$/) },
      { severity: "info", msg: "last" },
    ]);
  },
);

test.each(["tcp", "tls"])("over %s, entries wait through a stop and a restart", async (protocol) => {
  const { options, start, stop, messages } = await rsyslog(protocol);
  const { log, shutdown, errors, stats } = logTo(toSyslog(options));
  for (const line of numbered(500)) log.info(line);
  await eventually(() => messages().length).toBe(500);
  await stop();
  await eventually(() => errors.length).toBeGreaterThan(0);
  for (const line of numbered(1000).slice(500)) log.info(line);
  await start();
  expect(await shutdown({ ms: 30_000 })).toBe(true);
  await eventually(() => messages().sort((a, b) => a - b)).toEqual(numbered(1000));
  expect(stats().out0).toMatchObject({ written: 1000, dropped: 0 });
});

test("over udp, a stop is reported, and entries arrive again after the restart", async () => {
  const { options, start, stop, messages } = await rsyslog("udp");
  const { log, shutdown, errors } = logTo(toSyslog(options));
  await stop();
  log.info("lost");
  await eventually(() => errors[0]?.message).toContain("ECONNREFUSED");
  await start();
  log.info("back");
  await shutdown();
  await eventually(messages).toEqual(["back"]);
});

test.each([
  ["an unknown authority", (tls) => ({ servername: tls.servername }), /self-signed/],
  ["another name", (tls) => ({ ...tls, servername: "other.test" }), /does not match/],
])("a certificate from %s is refused, and nothing is sent", async (_, change, message) => {
  const { options, received } = await rsyslog("tls");
  const { log, shutdown, errors, stats } = logTo(toSyslog({ ...options, tls: change(options.tls) }));
  log.info("secret");
  await eventually(() => errors[0]?.message).toMatch(message);
  expect(await shutdown({ ms: 10 })).toBe(false);
  await eventually(() => stats().out0.dropped).toBe(1);
  expect(received()).toEqual([]);
});

test("a short job with a configuration file delivers over tls before it ends", async () => {
  const { project, options, messages } = await rsyslog("tls");
  const out = { ...options, type: "syslog", tls: { ...options.tls, ca: "cert.pem" } };
  project.write("log.json", JSON.stringify({ appenders: { out }, rules: { logs: "*", connect: "out" } }));
  const result = await project.run(`import { getLog, loadConfig } from "patchlog";
    await loadConfig("log.json");
    for (let n = 0; n < 200; n++) getLog("job").info("" + n);`);
  expect(result).toMatchObject({ code: 0, stderr: "" });
  await eventually(() => messages().sort((a, b) => a - b)).toEqual(numbered(200));
});
