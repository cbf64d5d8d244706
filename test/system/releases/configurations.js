import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import schema from "../../../schema.json";
import { patchlog } from "../../support/cli.js";
import { linesOf } from "../../support/project.js";
import { commandOf } from "./support/command.js";
import { samplesOf } from "./support/pages.js";
import { projectWithBoth, RELEASED, runProgram, TODAY } from "./support/programs.js";
import { problemsWith, unusedBy } from "./support/schema.js";
import { startCollector, startSyslog } from "./support/servers.js";

const FOLDER = new URL("configs/", import.meta.url);

/** The files in configs/ up to a release. Each is named after the commit of the release that brought its types and keys. */
const configsUpTo = (release) =>
  readdirSync(FOLDER)
    .filter((name) => release.includes(name.replace(".yaml", "")))
    .map((name) => ({ name, code: readFileSync(new URL(name, FOLDER), "utf8") }));

/** A batch needs a function, so no file can hold one. The program puts its own in the place of `send`. */
const BATCH = {
  appenders: {
    store: {
      type: "batch",
      send() {},
      entries: 2,
      ms: 60_000,
      level: "warn",
      filter: { type: "byField", key: "kind", values: "-noise" },
      modifiers: { type: "prefix", template: "> " },
      otherwise: "rest",
    },
    rest: { type: "console", format: "{msg}" },
  },
  rules: { logs: "*", connect: "store" },
};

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
  const [syslog, collector] = [await startSyslog(project), await startCollector()];
  const { result, stdout } = await runProgram(project, loadAndLog, {
    data: { copy, file },
    env: { SYSLOG_PORT: String(syslog.port), HTTP_PORT: collector.port },
    stdio: ["pipe", "pipe", "pipe", "ipc"],
    allowStderr: true,
  });
  const timeless = (written) => written.replace(/[\d-]*T?\d\d:\d\d:\d\d\.\d+Z?|\b\d{19}\b/g, "");
  const files = ["baz.log", "logs/app.log", "logs/rest.log"].filter((name) => existsSync(project.path(name)));
  const ring = existsSync(project.path("logs/app.ring"))
    ? (await commandOf(project, copy, "view", "logs/app.ring").done).stdout
    : "";
  return {
    ...result,
    ring,
    // The requests of two outputs come in no fixed order.
    http: collector.received().map(timeless).sort(),
    stdout: linesOf(timeless(stdout)).sort(),
    files: files.map((name) => [name, statSync(project.path(name)).mode, timeless(project.read(name))]),
    // Each message's length and process id differ from run to run.
    syslog: timeless(await syslog.received()).replace(/\d+ (<\d+>1 +\S+ \S+) \d+/g, "\n$1"),
  };
}

export function checkConfigurations(release) {
  const configs = [...samplesOf(release, "yaml"), ...configsUpTo(release)];

  test("the samples here use every type and key of the release's schema", () => {
    const parsed = configsUpTo(release).map(({ code }) => parse(code));
    expect(unusedBy([...parsed, BATCH], JSON.parse(release.read("schema.json")))).toEqual([]);
  });

  if (release.has("toBatch"))
    test.each([RELEASED, TODAY])(
      "%s sends the batches that a configuration from code asks for",
      async (copy) => {
        async function program({ load, copy, config }) {
          const { configure, getLog, shutdown } = await load(copy);
          const batches = [];
          config.appenders.store.send = (entries) => void batches.push(entries.map(({ msg }) => msg));
          configure(config);
          getLog("app").warn("dropped", { kind: "noise" });
          for (const level of ["info", "warn", "error", "fatal"]) getLog("app").at(level, level);
          await shutdown();
          return batches;
        }
        expect(
          await runProgram(projectWithBoth(release), program, { data: { copy, config: BATCH } }),
        ).toMatchObject({
          result: [["> warn", "> error"], ["> fatal"]],
          stdout: "dropped\ninfo\n",
        });
      },
    );

  describe.each(configs)("$name", ({ code }) => {
    test("is valid by today's schema and today's check", async () => {
      expect(problemsWith(parse(code), schema)).toEqual([]);
      const project = projectWithBoth(release, { "logging.yaml": code });
      // The check opens no output, so any port will do.
      const check = patchlog(project, ["check", "logging.yaml"], {
        env: { SYSLOG_PORT: "1", HTTP_PORT: "1" },
      });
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
      expect(released.http.length > 0).toBe(code.includes("type: http"));
      expect(released.ring !== "").toBe(code.includes("type: ring"));
      expect(today).toMatchObject([released, released]);
    });
  });
}
