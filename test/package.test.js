import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path/posix";
import ts from "typescript";
import { expect, test } from "vitest";
import { run } from "./support/project.js";

const read = (path) => readFileSync(path, "utf8");
const words = (text) => text.trim().split(/\s+/).sort();

const PORTABLE = `PatchlogError STOP addContext allowAttach appender asNest asPino byField byThread byTimeOfDay captureConsole captureDebug
  captureCrashes configure createFormatter createManager defineLevel defineType explain filter flush flushLogCache getLog hexdump
  manipulateLogs modifier onError override prefix rateLimit redact sample setStartup shutdown snapshot stats toBatch
  toConsole toHttp toMemory toOpenTelemetry traceIds transaction truncate withContext`;
const LOG_TYPES = "Entry Fields Level Levels Log LogFields LogMethod Site";
const PORTABLE_TYPES = `${LOG_TYPES} AppenderOptions AppenderStats BatchOptions Config ConnectionRule ConsoleOptions ErrorCode
  Explanation Filter FilterInput Format FormatOptions Handle Hexdump HttpOptions LogSelection Manager
  MemoryOptions MemoryOutput Modifier Output OutputObject Patterns PinoLogger Reason RedactOptions
  TypeFactory AppenderConfig BufferOption DeadlineOptions ManagerOptions ModifierOptions OverrideOptions PartConfig
  PinoOptions RuleConfig Size StartupOptions TimeOfDayOptions WritableEntry ConnectOptions RateLimitOptions
  SampleOptions Threshold AttachOptions NestLogger PinoRedactOptions`;

test.each([
  [
    "index",
    `${PORTABLE} asStream loadConfig receiveFrom toFile toParent toRingFile toStream toSyslog toTransport`,
    `${PORTABLE_TYPES} FileOptions FileOutput RingFileOptions RotateOptions StreamOptions SyslogOptions
      AsStreamOptions FileBufferOption LoadOptions TlsOptions`,
  ],
  ["browser", PORTABLE, PORTABLE_TYPES],
  ["log", "getLog", LOG_TYPES],
  ["http", "addRequestFields logFetch logRequests", "RequestLogOptions"],
  ["plugin", "esbuild rollup vite webpack", "PluginOptions"],
])("the exports of %s are exactly these, and all are in the reference", async (entry, values, types) => {
  const copies = [
    await import(`../dist/${entry}.js`),
    createRequire(import.meta.url)(`../dist/${entry}.cjs`),
  ];
  expect(copies.map((copy) => Object.keys(copy).sort())).toEqual([words(values), words(values)]);

  const program = ts.createProgram([`dist/${entry}.d.ts`], { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const declared = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(`dist/${entry}.d.ts`)),
  );
  const all = words(`${values} ${types}`);
  expect(declared.map(({ name }) => name).sort()).toEqual(all);
  expect(all.filter((name) => !new RegExp(`\`${name}\\b`).test(read("docs/api.md")))).toEqual([]);
});

test.each(["index", "browser", "log", "http", "plugin"])(
  "every export of %s shows a doc comment on hover",
  (entry) => {
    const program = ts.createProgram([`dist/${entry}.d.ts`], { noLib: true, types: [] });
    const checker = program.getTypeChecker();
    const exported = checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`dist/${entry}.d.ts`)))
      .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol));
    const methods = exported
      .filter(({ name }) => ["Log", "Manager", "Handle", "LogSelection"].includes(name))
      .flatMap((symbol) => checker.getDeclaredTypeOfSymbol(symbol).getProperties());
    const bare = [...exported, ...methods].filter(
      (symbol) => symbol.getDocumentationComment(checker).length === 0,
    );
    expect(bare.map(({ name }) => name)).toEqual([]);
  },
);

test("a stack trace names patchlog's functions, each on a line of its own", async () => {
  const { stderr } = await run('import { getLog } from "patchlog"; getLog("");');
  const [, line] = stderr.match(/at checkName .*dist\/index\.js:(\d+)/);
  expect(read("dist/index.js").split("\n")[line - 1]).toMatch(/^ *throw new PatchlogError\($/);
});

const FILES = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => join("src", name));
const folderOf = (path) => path.split("/")[1];

/** What a file imports: other source files by their path, and modules by their name. */
const importsOf = (path) =>
  ts
    .preProcessFile(read(path))
    .importedFiles.map(({ fileName }) =>
      fileName.startsWith(".") ? join(dirname(path), fileName.replace(/\.js$/, ".ts")) : fileName,
    );

test("folders import only what the architecture page says, and its files exist", () => {
  const page = read("docs/architecture.md");
  const stated = [...page.matchAll(/^\| `src\/(\w+)` \|.*\|(.*)\|$/gm)].map(([, folder, list]) => [
    folder,
    list.match(/\w+/g)?.sort() ?? [],
  ]);
  const importsIn = (folder) => FILES.filter((path) => folderOf(path) === folder).flatMap(importsOf);
  const actual = [...new Set(FILES.map(folderOf))]
    .filter((folder) => !folder.endsWith(".ts"))
    .map((folder) => {
      const others = importsIn(folder)
        .filter((path) => path.startsWith("src/"))
        .map(folderOf);
      return [folder, [...new Set(others)].filter((other) => other !== folder).sort()];
    });
  expect(Object.fromEntries(actual)).toEqual(Object.fromEntries(stated));
  expect(
    ["contract", "values", "checks", "process", "log", "rules", "manager", "formats", "modifiers"]
      .flatMap(importsIn)
      .filter((name) => name.startsWith("node:")),
  ).toEqual([]);
  expect(page.match(/(?<=`)[\w/-]+\.ts(?=`)/g).filter((path) => !existsSync(`src/${path}`))).toEqual([]);
});

test("no file imports itself through others, not even for types, and none is unused", () => {
  const finished = new Set();
  const visit = (path, trail) => {
    expect(trail).not.toContain(path);
    if (finished.has(path) || !path.startsWith("src/")) return;
    for (const next of importsOf(path)) visit(next, [...trail, path]);
    finished.add(path);
  };
  for (const entry of ["index", "browser", "http/index", "plugin/index", "cli/main"])
    visit(`src/${entry}.ts`, []);
  expect(FILES.filter((path) => !finished.has(path))).toEqual([]);
});
