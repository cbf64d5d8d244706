import fs, { statSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { numbered } from "../support/files.js";
import { bareManager, collector } from "../support/manager.js";
import { createProject, linesOf } from "../support/project.js";

const YAML = `# Journal für alles
appenders:
  datei: { type: file, path: größe/日志.log, format: "{level} {msg}", level: warn, rotate: { size: 10MB } }
rules:
  - logs: ["app.*"]
    connect: [datei]
`;
const JSONC = `// Journal für alles
{ "appenders": { "datei": { "type": "file", "path": "größe/日志.log", /* here */ "format": "{level} {msg}", "level": "warn", }, },
  "rules": [{ "logs": "app.*", "connect": "datei" },], }`;
const utf16 = (text) => Buffer.from(text, "utf16le");

async function load(name, content, options) {
  const project = createProject({ [name]: content });
  const manager = bareManager();
  onTestFinished(() => manager.shutdown());
  await manager.loadConfig(project.path(name), options);
  return { project, ...manager };
}

test.each([
  ["clean YAML", "log.yaml", YAML],
  ["JSON with comments and trailing commas", "log.json", JSONC],
  ["YAML without an extension", "logrc", YAML],
  ["JSON without an extension", "logrc", JSONC],
  ["a byte-order mark", "log.json", `\ufeff${JSONC}`],
  ["UTF-16LE", "log.yaml", utf16(`\ufeff${YAML}`)],
  ["UTF-16BE", "log.json", utf16(`\ufeff${JSONC}`).swap16()],
  ["UTF-16 without a mark", "log.yaml", utf16(YAML)],
  ["CRLF", "log.yaml", YAML.replaceAll("\n", "\r\n")],
  ["CR", "log.json", JSONC.replaceAll("\n", "\r")],
  [
    "WARN and 10 mb",
    "log.yml",
    YAML.replace("warn", "WARN").replace("10MB", "10 mb").replace("file", "File"),
  ],
  [
    "Warning and stray spaces",
    "log.json",
    JSONC.replace('"warn"', '" Warning "').replace(/"(app\.\*|datei|path)"/g, '"$1 "'),
  ],
  ["anchors and merges", "log.yaml", YAML.replace("type: file", "<<: &base { type: file, level: trace }")],
])("%s gives the same result, with paths relative to the file", async (_, name, content) => {
  const { project, getLog, errors } = await load(`conf/${name}`, content);
  getLog("app.a").info("no");
  getLog("app.a").warn("yes");
  expect([project.read("conf/größe/日志.log"), errors]).toEqual(["WARN yes\n", []]);
});

const laughs = numbered(30).map((n) => `k${n}: &a${n} [${Array(9).fill(+n ? `*a${n - 1}` : "x")}]`);

test.each([
  [
    "log.yaml",
    YAML.replace("rotate", "rotat"),
    ':3: appenders.datei.rotat: Unknown key "rotat". Did you mean "rotate"?',
  ],
  ["log.yaml", YAML.replace("10MB", "ten"), ":3: appenders.datei.rotate.size: This must be a size"],
  [
    "log.yaml",
    YAML.replace("[datei]", "\n      - datei\n      - datie"),
    ':8: rules[0].connect[1]: No appender, modifier or filter named "datie"',
  ],
  ["log.yaml", `${YAML}    logs: b\n`, ':7: rules[0].logs: The key "logs" is repeated.'],
  ["log.json", '{\n"rules": [],\n"rules ": []}', ':3: rules: The key "rules" is repeated.'],
  [
    "log.yaml",
    Buffer.from(YAML.replace("für", "for"), "latin1"),
    ":3: This is not valid UTF-8: the file is in a legacy encoding",
  ],
  ["log.yaml", YAML.replace('["app.*"]', "*"), ":5: rules[0].logs: In YAML an unquoted * starts an alias"],
  ["log.yaml", YAML.replace('["app.*"]', "*.db"), ":5: rules[0].logs: In YAML an unquoted * starts an alias"],
  ["log.yaml", "rules:\n  - { logs: *, level: info }", ":2: rules[0].logs: In YAML an unquoted *"],
  ["log.yaml", YAML.replace('["app.*"]', "“app.*”"), ':5: rules[0].logs: "“app.*”" is in typographic quotes'],
  [
    "log.yaml",
    YAML.replace('["app.*"]', "110"),
    ":5: rules[0].logs: This must be text, in quotes if need be; got 110",
  ],
  [
    "log.yaml",
    "appenders:\n  a:\n    type: console\n    format: {time} {msg}\n",
    "Text with braces in it needs quotes",
  ],
  ["log.yaml", "appenders:\n\ta: {}", ":2: "],
  ["log.yaml", `${YAML}---\nrules: []`, ":7: "],
  ["log.yaml", "rules:\n  level: info\n  logs:\n    - app\n      - db", "indented differently"],
  ["log.yaml", "rules:\n", ":1: rules: This has no value"],
  ["log.yaml", "# nothing\n", ":1: The file is empty"],
  ["log.yaml", "warn", "must be a mapping"],
  ["log.json", "", ":1: The file is empty"],
  ["log.json", JSONC.slice(0, -30), ":3: "],
  ["log.json", '{"appenders":{"a":{"type":"file","path":"C:\\temp\\new.log"}}}', "has a control character"],
  ["log.json", '{"__proto__": {}}', 'Unknown key "__proto__"'],
  ["log.json", "[".repeat(200_000), "log.json"],
  ["log.yaml", `${YAML}\0\0\0`, ":7: The file has a zero byte"],
  ["log.yaml", `#${"x".repeat(1 << 20)}`, "larger than the limit of 1 MiB"],
  ["log.yaml", laughs.join("\n"), "aliases come to over"],
  ["log.yaml", "rules: &a [*a]", "an alias contains itself"],
])("a bad %s gets file, line, key and cause (%#)", async (name, content, message) => {
  const error = await load(name, content).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "INVALID_CONFIG", message: expect.stringContaining(message) });
  expect(error.message).toContain(name);
});

test.each([
  ["CRLF", "\r\n"],
  ["CR", "\r"],
])("with %s line ends, a mistake is placed on the line that an editor shows", async (_, end) => {
  const text = ["{", '"rules": {', '"logs": "a",', '"level": "lound"', "}}"].join(end);
  await expect(load("log.json", text)).rejects.toThrow("log.json:4: ");
});

test("a pattern saved with separate accents matches the usual spelling", async () => {
  const { explain } = await load("log.yaml", "rules: { logs: bär.*, level: debug }".normalize("NFD"));
  expect(explain("bär.x").level).toBe("debug");
});

test("keys may have commas between them, and digits that a number would change stay text", async () => {
  const yaml = `appenders: { f: { type: file, path: a.log, format: "{fields}" } }
modifiers:
  secrets:
    type: redact
    keys: password, token
rules: { logs: "*", connect: [f, secrets], fields: { version: 1.10, zip: 01234, n: 7 } }`;
  const { project, getLog } = await load("log.yaml", yaml);
  getLog("a").info("m", { token: "x" });
  expect(project.read("a.log")).toBe("version=1.10 zip=01234 n=7 token=[Redacted]\n");
});

test("a missing file is named", async () => {
  await expect(bareManager().loadConfig("missing.yaml")).rejects.toThrow(
    /missing\.yaml: Cannot read the file: ENOENT/,
  );
});

test("a load that is overtaken by a later configuration does not replace it", async () => {
  const project = createProject({ "log.yaml": "rules: { logs: a, level: trace }" });
  const { loadConfig, configure, explain } = bareManager();
  const loading = loadConfig(project.path("log.yaml"));
  configure({ rules: { logs: "a", level: "fatal" } });
  await loading;
  expect(explain("a").level).toBe("fatal");
});

test.each(["mjs", "cjs"])("the parsers load only when needed (%s)", async (extension) => {
  const project = createProject({
    "log.yaml": "{}",
    "node_modules/copy/package.json": fs.readFileSync("package.json"),
  });
  fs.cpSync("dist", project.path("node_modules/copy/dist"), {
    recursive: true,
    filter: (path) => !path.includes("json-parser"),
  });
  const load = extension === "mjs" ? 'await import("copy")' : 'require("copy")';
  const program = project.write(
    `main.${extension}`,
    `(${load}).loadConfig("log.yaml").then(() => console.log("loaded"));`,
  );
  expect(await project.node([program]).done).toMatchObject({ stdout: "loaded\n", stderr: "" });
});

describe("watching", () => {
  const withLevel = (level) => `rules: { logs: a, level: ${level} }\n`;
  const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

  test("follows an in-place write, a rename-over and a swapped link", async () => {
    const project = createProject({ "v1/log.yaml": withLevel("trace"), "v2/log.yaml": withLevel("error") });
    fs.symlinkSync("v1", project.path("..data"));
    fs.symlinkSync("..data/log.yaml", project.path("log.yaml"));
    const { loadConfig, explain, shutdown } = bareManager();
    const becomes = (level) => eventually(() => expect(explain("a").level).toBe(level));
    await loadConfig(project.path("log.yaml"), { watch: true });
    project.write("v1/log.yaml", withLevel("debug"));
    await becomes("debug");
    fs.renameSync(project.write("v1/.log.yaml.tmp", withLevel("warn")), project.path("v1/log.yaml"));
    await becomes("warn");
    fs.symlinkSync("v2", project.path("..data_tmp"));
    fs.renameSync(project.path("..data_tmp"), project.path("..data"));
    await becomes("error");
    await shutdown();
  });

  test("keeps the last good configuration through a bad, empty, half-written or missing file", async () => {
    const { project, explain, errors } = await load("log.yaml", withLevel("debug"), { watch: true });
    for (const [index, content] of [
      withLevel("lound"),
      "",
      withLevel("warn").slice(0, 20),
      undefined,
    ].entries()) {
      if (content === undefined) fs.rmSync(project.path("log.yaml"));
      else project.write("log.yaml", content);
      await eventually(() => expect(errors).toHaveLength(index + 1));
      expect([explain("a").level, errors[index].message]).toEqual([
        "debug",
        expect.stringMatching(/^Kept the last good/),
      ]);
    }
    project.write("log.yaml", withLevel("warn"));
    await eventually(() => expect(explain("a").level).toBe("warn"));
  });

  test("waits for the end of a save that comes in parts", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    const withRule = (level) => JSON.stringify({ rules: { logs: "a", level } });
    const { project, explain, errors } = await load("log.json", withRule("debug"), { watch: true });
    project.write("log.json", "");
    for (const part of withRule("warn").match(/.{1,10}/g)) {
      await vi.advanceTimersByTimeAsync(100);
      fs.appendFileSync(project.path("log.json"), part);
    }
    while (explain("a").level !== "warn") await vi.advanceTimersByTimeAsync(100);
    expect(errors).toEqual([]);
  });

  test("a save that leaves the text as it was loads nothing", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers().unstubAllEnvs());
    const withId = (id) => JSON.stringify({ appenders: { a: { type: "probe", id } } });
    const text = withId(`\${PROBE_ID}`);
    const project = createProject({ "log.json": text });
    const { defineType, loadConfig, shutdown } = bareManager();
    const made = [];
    defineType("probe", ({ id }) => {
      made.push(id);
      return collector();
    });
    vi.stubEnv("PROBE_ID", "first");
    await loadConfig(project.path("log.json"), { watch: true });
    // A load would show by taking up the variable's new value.
    vi.stubEnv("PROBE_ID", "needless");
    project.write("log.json", text);
    await vi.advanceTimersByTimeAsync(500);
    project.write("log.json", withId("edited"));
    while (!made.includes("edited")) await vi.advanceTimersByTimeAsync(100);
    await shutdown();
    expect(made).toEqual(["first", "edited"]);
  });

  test("ends with the next configuration, and keeps no process alive", async () => {
    const project = createProject({ "log.yaml": withLevel("debug"), "other.yaml": "{}" });
    const { stdout } = await project.run(`import { createManager } from "patchlog"; import fs from "node:fs";
      const [replaced, watching] = [createManager(), createManager()];
      for (const { loadConfig } of [replaced, watching]) await loadConfig("log.yaml", { watch: true });
      await replaced.loadConfig("other.yaml");
      fs.writeFileSync("log.yaml", ${JSON.stringify(withLevel("warn"))});
      while (watching.explain("a").level !== "warn") await new Promise((done) => setTimeout(done, 10));
      console.log(replaced.explain("a").level);`);
    expect(stdout).toBe("info\n");
  });

  test("100 reloads under load lose and double nothing", async () => {
    const version = (n) => `appenders:
      steady: { type: file, path: steady.log, format: "{msg}", buffer: true }
      moving${n % 2}: { type: file, path: moving.log, format: "{msg}", buffer: { bytes: ${100 + n} } }\nrules:
      - { logs: "*", connect: [steady, moving${n % 2}], fields: { version: ${n} } }`;
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    const { project, getLog, appender, shutdown, errors } = await load("log.yaml", version(0), {
      watch: true,
    });
    const seen = collector();
    appender("seen", seen).connect("*");
    for (let n = 1; n <= 100; n++) {
      fs.renameSync(project.write("next", version(n)), project.path("log.yaml"));
      while (seen.entries.at(-1)?.fields.version !== n) {
        for (let burst = 0; burst < 20; burst++) getLog("a").info(String(seen.entries.length));
        await vi.advanceTimersByTimeAsync(100);
      }
    }
    await shutdown();
    const sent = numbered(seen.entries.length);
    expect([linesOf(project.read("steady.log")), linesOf(project.read("moving.log")), errors]).toEqual([
      sent,
      sent,
      [],
    ]);
  });
});

test("a quoted << is a key like any other, and a mode may be written as people do", async () => {
  const project = createProject({
    "c.yaml": `appenders:
  a: { type: file, path: a.log, format: json, mode: 0600 }
  b: { type: file, path: b.log, mode: 0o600 }
rules: { logs: "*", connect: a, fields: { "<<": { n: 1 } } }`,
  });
  const { loadConfig, getLog, shutdown } = bareManager();
  await loadConfig(project.path("c.yaml"));
  getLog("app").info("m");
  await shutdown();
  expect(JSON.parse(project.read("a.log"))["<<"]).toEqual({ n: 1 });
  expect(["a.log", "b.log"].map((name) => statSync(project.path(name)).mode & 0o777)).toEqual([0o600, 0o600]);
});
