import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { createServer } from "node:tls";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import schema from "../../../schema.json";
import { patchlog } from "../../support/cli.js";
import { linesOf } from "../../support/project.js";
import { samplesOf } from "./support/pages.js";
import { projectWithBoth, RELEASED, runProgram, TODAY } from "./support/programs.js";
import { problemsWith, unusedBy } from "./support/schema.js";

const FOLDER = new URL("configs/", import.meta.url);

/** The files in configs/ up to a release. Each is named after the release that brought its types and keys. */
const configsUpTo = ({ version }) =>
  readdirSync(FOLDER)
    .filter((name) => name.replace(".yaml", "").localeCompare(version, "en", { numeric: true }) <= 0)
    .map((name) => ({ name, code: readFileSync(new URL(name, FOLDER), "utf8") }));

/** A TLS server on loopback, with its certificate in the project. Gives its port, and what it has been sent. */
async function startSyslog(project) {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem
    -subj /CN=localhost -addext subjectAltName=DNS:localhost`;
  execFileSync("openssl", request.split(/\s+/), { cwd: project.dir, stdio: "ignore" });
  const connections = [];
  const server = createServer({ key: project.read("key.pem"), cert: project.read("cert.pem") }, (socket) =>
    connections.push(text(socket)),
  );
  onTestFinished(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, received: async () => (await Promise.all(connections)).join("") };
}

async function loadAndLog({ load, copy, file }) {
  const { explain, getLog, loadConfig, shutdown, stats } = await load(copy);
  const records = [];
  const emit = ({ severityNumber, body }) => records.push([severityNumber, body]);
  (await load("@opentelemetry/api-logs")).logs.setGlobalLoggerProvider({ getLogger: () => ({ emit }) });
  await loadConfig(file);
  const names = ["app", "app.db", "foo.bar.db", "foo.bar.baz", "other"];
  for (const log of names.map((name) => getLog(name))) {
    log.debug("a detail");
    log.info("signed in with sk_123", { password: "hunter2", user: { pin: 1 } });
    log.warn("hushed", { kind: "quiet" });
    log.warn("dropped", { kind: "noise" });
    log.error("a message of more than twenty characters");
  }
  const routes = [...names, "batch"].map((name) => {
    const { level, enabled, appenders, modifiers, filters } = explain(name);
    return { level, enabled, appenders, modifiers, filters };
  });
  const counts = stats();
  return { routes, counts, records, drained: await shutdown() };
}

/** Where entries went once one copy had loaded a file, with their times left out. */
async function outcomeOf(release, copy, file, content) {
  const project = projectWithBoth(release, { [file]: content });
  project.link("@opentelemetry/api-logs");
  const syslog = await startSyslog(project);
  const { result, stdout } = await runProgram(project, loadAndLog, {
    data: { copy, file },
    env: { SYSLOG_PORT: String(syslog.port) },
    stdio: ["pipe", "pipe", "pipe", "ipc"],
    allowStderr: true,
  });
  const timeless = (written) => written.replace(/[\d-]*T?\d\d:\d\d:\d\d\.\d+Z?/g, "");
  const files = ["baz.log", "logs/app.log", "logs/rest.log"].filter((name) => existsSync(project.path(name)));
  return {
    ...result,
    stdout: linesOf(timeless(stdout)).sort(),
    files: files.map((name) => [name, timeless(project.read(name))]),
    // Each message's length and process id differ from run to run.
    syslog: timeless(await syslog.received()).replace(/\d+ (<\d+>1 +\S+ \S+) \d+/g, "\n$1"),
  };
}

export function checkConfigurations(release) {
  const configs = [...samplesOf(release, "yaml"), ...configsUpTo(release)];

  test("the files in configs/ use every type and key of the release's schema", () => {
    const parsed = configsUpTo(release).map(({ code }) => parse(code));
    expect(unusedBy(parsed, JSON.parse(release.read("schema.json")))).toEqual([]);
  });

  describe.each(configs)("$name", ({ code }) => {
    test("is valid by today's schema and today's check", async () => {
      expect(problemsWith(parse(code), schema)).toEqual([]);
      const project = projectWithBoth(release, { "logging.yaml": code });
      // The check opens no output, so any port will do.
      const check = patchlog(project, ["check", "logging.yaml"], { env: { SYSLOG_PORT: "1" } });
      expect(await check.done).toMatchObject({ code: 0 });
    });

    test("sends the same entries to the same places, as YAML and as JSON", async () => {
      const json = `// A comment\n${JSON.stringify(parse(code))}`;
      const [released, ...today] = await Promise.all([
        outcomeOf(release, RELEASED, "logging.yaml", code),
        outcomeOf(release, TODAY, "logging.yaml", code),
        outcomeOf(release, TODAY, "logging.json", json),
      ]);
      expect(Object.values(released.counts).some(({ written }) => written > 0)).toBe(true);
      expect(released.drained).toBe(true);
      expect(released.syslog !== "").toBe(code.includes("type: syslog"));
      expect(today).toMatchObject([released, released]);
    });
  });
}
