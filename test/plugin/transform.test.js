import { transformSync } from "esbuild";
import { afterEach, describe, expect, test, vi } from "vitest";
import { PatchlogError } from "../../src/index.ts";
import { checkImports } from "../../src/plugin/imports.ts";
import { buildTime, checkPluginOptions } from "../../src/plugin/options.ts";
import { loadPeers } from "../../src/plugin/peers.ts";
import { transform } from "../../src/plugin/transform.ts";
import { thrownBy, wiredManager } from "../support/manager.js";

afterEach(() => vi.unstubAllEnvs());

const peers = loadPeers();
const HEAD = 'import { getLog } from "patchlog/log"; const log = getLog("app");\n';

const rewrite = (code, options, job) =>
  transform(peers, checkPluginOptions(options), { code, path: "/p/src/a.ts", root: "/p", ...job })?.code;

/** Runs the body of an async function, rewritten unless `options` is null. `seen(x)` records and returns x. */
async function execute(body, options, { level = "trace", job } = {}) {
  const source = `${HEAD}export default async function main(seen) {\n${body}\n}`;
  const { code } = transformSync((options !== null && rewrite(source, options, job)) || source, {
    loader: "ts",
    format: "cjs",
  });
  const manager = wiredManager();
  const [module, effects] = [{}, []];
  manager.manipulateLogs("*").setLevel(level);
  new Function("module", "require", code)(module, () => manager);
  const result = await module.exports.default((value) => effects.push(value) && value);
  return { result, effects, entries: manager.out.entries, messages: manager.out.messages() };
}

describe("what is rewritten", () => {
  const count = (code, options) => rewrite(code, options)?.match(/\$at\b/g)?.length ?? 0;

  test.each([
    'import { getLog as g } from "patchlog"; g("a").info("m");',
    'import * as p from "patchlog"; const { getLog } = p; let l = getLog("a"); l.info("m");',
    'const { getLog } = require("patchlog/log"); var l = getLog("a"); l.info("m");',
    'const p = await import("patchlog"); p.getLog("a").info("m");',
    'import p = require("patchlog"); p.getLog("a").info("m");',
    `${HEAD}const db = log.child("db").with({}); export const f = () => db.info("m");`,
    `${HEAD}function f() { later.info("m"); } const later = (log as any)!;`,
    `${HEAD}(flag ? log : log.child("b"))["info"]("m");`,
    `${HEAD}class A { #log = log; f = () => this.#log.info("m"); }`,
    `${HEAD}class A { private log; constructor() { this.log = getLog("a"); } f() { this.log.info("m"); } }`,
    `${HEAD}class A { static #log = log; f() { A.#log.info("m"); } }`,
    `${HEAD}class A { private static readonly log = log; static f() { A.log.info("m"); } }`,
  ])("%s", (code) => expect(count(code)).toBe(1));

  test.each([
    'console.info("m");',
    'class A { static log = log; f() { A.log.info("m"); } }',
    'class A { static #log = log; f(A) { A.#log.info("m"); } }',
    'class A { static #log = log; f() { A.#log = console; A.#log.info("m"); } }',
    'function f(log) { log.info("m"); }',
    'function f({ a: [log = 1] }) { log.info("m"); }',
    'function f() { log.info("m"); if (x) { var log = console; } }',
    '{ const log = console; log.info("m"); }',
    'try {} catch (log) { log.info("m"); }',
    'for (const log of all) log.info("m");',
    '(function log() { log.info("m"); });',
    '{ function getLog() {} getLog("a").info("m"); }',
    'namespace N { enum log {} log.info("m"); }',
    'let l = log; [l] = [console]; l.info("m");',
    'var l = log; var l = console; l.info("m");',
    'const a = b, b = a; a.info("m");',
    'const { l = log } = options; l.info("m");',
    'const holder = { log: console }; holder.log.info("m");',
    'class A { log = log; f() { this.log.info("m"); } }',
    'class A { #l = log; set(l) { this.#l = l; } f() { this.#l.info("m"); } }',
    'class A { private l = log; f() { return function () { this.l.info("m"); }; } }',
    'import pino, { getLog as other } from "pino"; pino().info("m"); other("a").info("m");',
    'const text = "log.info(1)"; // log.info(2)',
  ])("is left alone: %s", (code) => expect(rewrite(HEAD + code)).toBeUndefined());

  test("imports names shared logs and factories, by path or by specifier", () => {
    const imports = { "src/log/index.ts": ["log", "default"], "@app/log": "logFor" };
    const code = `import make, { log, other } from "./log"; import { logFor } from "@app/log"; import { log as no } from "../log.js";
      log.info(1); make("a").info(2); logFor("b").info(3); other.info(4); no.info(5);`;
    expect([count(code), count(code, { imports })]).toEqual([0, 3]);
  });
});

describe.each([{}, { sites: false }, { guard: false }])("with %j the meaning is kept", (options) => {
  test.each([
    'seen(log).info; getLog(seen("name")).with(seen({ a: 1 })).info(seen("m"), seen({ b: 2 }))',
    'log.info(await seen("awaited"), ...seen([{ a: 1 }, 2]),)',
    'function* g() { log.info(yield "asked") } const i = g(); seen(i.next().value); i.next("answer")',
    'log?.info("a"); log.info?.("b"); log?.["warn"]((seen(1), "c")); log.info()',
    'var early = (() => unset?.info(seen("never")))(); var unset = getLog("a"); return early',
    'return [log.info("a") ?? "void", typeof log.warn("b"), (() => log.error("c"))()]',
    'let x = 1\nlog.info("no semicolons")\n;[x] = [2]\nif (x) log.info("then")\nelse log.info("else")',
    'log.info(String(log.warn("inner"))); log\n  // a comment\n  .at(seen("notice"), "m"); log.at(`fatal`, "n")',
    'const _patchlog0 = "mine"; log.info(_patchlog0)',
    'return [log.check(seen(0), "m"), log.check(0, String(log.check(1, "x"))), log.scope<number>("s", () => 1,), log.check(...[0, "spread"])]',
  ])("%s", async (body) => {
    const outcome = async (given) => {
      const { result, effects, entries } = await execute(body, given);
      return [
        result,
        effects.length,
        entries.map(({ time, site, fields: { duration, ...fields }, ...rest }) => [rest, fields]),
      ];
    };
    expect(await outcome(options)).toEqual(await outcome(null));
  });
});

test("guard skips the arguments of a call that is off, but not the log's own expression", async () => {
  const body =
    'getLog(seen("a")).debug("x " + seen("costly")); log.at("trace", seen("costly")); log.info(seen("on"));';
  expect((await execute(body, {}, { level: "info" })).effects).toEqual(["a", "on"]);
  expect((await execute(body, { guard: false }, { level: "info" })).effects).toHaveLength(4);
});

describe("sites", () => {
  test("give the position and name the function", async () => {
    const { entries } = await execute(`log.info(1);
      const arrow = () => log.info(2); arrow();
      class Box { constructor() { log.info(3); } static open() { log.info(4); } } new Box(); Box.open();
      ({ method() { [0].map(() => log.info(5)); log.info(6); } }).method();`);
    expect(entries[0].site).toEqual({ file: "src/a.ts", line: 3, column: 5, function: "main" });
    expect(entries.map(({ site }) => site.function)).toEqual([
      "main",
      "arrow",
      "new Box",
      "Box.open",
      undefined,
      "method",
    ]);
  });

  test("a function that is assigned to a member has its name, unless that is only known at run time", async () => {
    const { entries } = await execute(`const on = {}, key = "third";
      on.first = () => log.info(1); on["second"] = () => log.info(2); on[key] = () => log.info(3);
      for (const handler of Object.values(on)) handler();`);
    expect(entries.map(({ site }) => site.function)).toEqual(["first", "second", undefined]);
  });

  test("a file name stays text in generated code", async () => {
    const name = "\"'`\\\n\u2028*/</script>$&.ts";
    const { entries } = await execute("log.info(1)", {}, { job: { path: `/p/${name}` } });
    expect(entries[0].site.file).toBe(name);
    expect(rewrite(`${HEAD}log.info(1)`, {}, { path: `/p/${name}` })).not.toContain("</script>");
  });

  test("the stamp honours SOURCE_DATE_EPOCH", async () => {
    vi.stubEnv("SOURCE_DATE_EPOCH", "1700000000");
    const { entries } = await execute("log.info(1)", { stamp: true }, { job: { built: buildTime() } });
    expect(entries[0].site.built).toBe("2023-11-14T22:13:20.000Z");
    vi.stubEnv("SOURCE_DATE_EPOCH", "yesterday");
    expect(buildTime).toThrow(/whole number of seconds/);
  });
});

describe("strip", () => {
  test("removes what is below the level, and all of the named logs", async () => {
    const body = `const NAME = "dev"; log.debug(seen(1)); log.at("trace", seen(2)); log.vars();
      const level = "debug"; log.at(level, seen(5)); log.info("kept");
      log.child(NAME).with({}).fatal(seen(3)); log.child(seen("dev")).info("name unknown");
      if (log.isEnabled("debug")) seen(4);`;
    const { messages, effects } = await execute(body, { strip: { below: "info", logs: "app.dev" } });
    expect([messages, effects]).toEqual([["kept", "name unknown"], ["dev"]]);
  });

  test("below keeps a call whose level is only known at run time", async () => {
    const body = 'for (const level of ["warn", "error"]) log.at(level, level);';
    expect((await execute(body, { strip: { below: "info" } })).messages).toEqual(["warn", "error"]);
  });

  test("only a log that is stored is marked as free of side effects", () => {
    const code = `${HEAD}getLog("app").child(name).scope("s", work); getLog("app").child("db").error("kept");`;
    expect(rewrite(code, { strip: { logs: "app" } }).match(/__PURE__ \*\/.{15}/g)).toEqual([
      '__PURE__ */ getLog("app");',
    ]);
  });

  test("scope still runs its function, and assert and check keep their effect", async () => {
    const body = `let a = 1
      log.scope("SECRET", () => { seen("ran"); log.info("SECRET") })
      log.assert(seen("true"), "SECRET")
      try { log.assert(log.check(0, "SECRET"), "SECRET", { a }) } catch (error) { seen(error) }
      return [await log.scope("SECRET", async () => 7), log.check(null, "SECRET"), log.at(a, "SECRET")]`;
    const { result, effects, entries } = await execute(body, { strip: true });
    expect([result, entries]).toEqual([[7, null, undefined], []]);
    expect(effects).toEqual(["ran", "true", expect.any(PatchlogError)]);
    expect(rewrite(`${HEAD}async () => { ${body} }`, { strip: true })).not.toContain("SECRET");
  });
});

describe("log.vars()", () => {
  test.each([
    [
      "(function (a, { b }, c = 3, ...d) { const e = 5; let f; log.vars(); const late = 1; var v = 1; })(1, { b: 2 })",
      "a b c d e f",
    ],
    [
      "const outer = 1; ((a) => { { const gone = 1; } for (const i of [1]) try { throw 2; } catch (e) { log.vars(); } })(1)",
      "a i e",
    ],
    ["((a) => { { log.vars(); let a = 2; } })(1)", ""],
    ["((a, b = log.vars(), c = 1) => {})(1)", "a"],
    ["(() => { const a = 1, b = log.vars(); })()", "a"],
    ["(() => { for (const x of [log.vars()]); })()", ""],
    [
      "((n) => { switch (n) { case 0: const skipped = 1; case 1: const mine = 2; log.vars(); } })(1)",
      "n mine",
    ],
    [
      "(function (this: unknown, __proto__: number) { function f() {} type T = 1; { var v = 1; } log.vars(); })(1)",
      "__proto__ v",
    ],
    ["((id, toJSON) => log.vars())(1, () => 2)", "id _toJSON"],
    ["new (class { constructor(private a: number) { log.vars(); } })(1)", "a"],
  ])("%s", async (body, names) => {
    const { entries } = await execute(body, { sites: false, guard: false });
    expect(entries.map(({ level, fields }) => [level, Object.keys(fields).join(" ")])).toEqual([
      ["debug", names],
    ]);
  });

  test("gives the values, and without the plugin one note", async () => {
    const body = "for (let n = 0; n < 2; n++) log.vars();";
    expect((await execute(body)).entries.map(({ fields }) => fields.n)).toEqual([0, 1]);
    expect((await execute(body, null)).messages).toEqual([expect.stringContaining("patchlog/plugin")]);
  });
});

test.each([
  [{ site: true }, /Did you mean "sites"/],
  [{ strip: {} }, /needs below, logs or both/],
  [{ strip: { below: "inof" } }, /Did you mean "info"/],
  [{ imports: ["./log.ts"] }, /must be an object such as/],
  [{ stamp: true, sites: false }, /needs sites/],
])("%j is refused", (options, message) =>
  expect(thrownBy(() => checkPluginOptions(options)).message).toMatch(message),
);

test("a file that cannot be parsed is an error, not a file left as it was", () => {
  expect(() => rewrite(`${HEAD}log.info(`)).toThrow(/src\/a\.ts:2/);
});

test("part of a component is parsed as the language that its query names", () => {
  expect(rewrite(`${HEAD}log.info(<number>n)`, {}, { path: "/p/App.vue", query: "?vue&lang.ts" })).toContain(
    "$at",
  );
});

describe("a component as it was written", () => {
  const component = (code) => rewrite(code, { strip: true }, { path: "/p/App.svelte", markup: true });
  const CALL = 'log.info("m");';

  test("has only its own scripts rewritten", () => {
    const others = `<!-- <script>${CALL}</script> --><svelte:head><script>${CALL}</script></svelte:head>é😀 ${CALL}
      <script type="application/ld+json">{ "a": 1, "b": 2 }</script><script src="a.js" />`;
    const script = (call) => `<script lang="ts" generics="T extends A<B>">${HEAD}${call} // last</script>`;
    expect(component(others + script(CALL)).replace("/* @__PURE__ */ ", "")).toBe(others + script("void 0;"));
  });

  test("keeps the calls on a log that its parent or its template may replace", () => {
    expect(component(`<script>${HEAD}export let given = log; given.info("m");</script>`)).toContain(
      "given.info",
    );
  });
});

test("a path in imports must exist, and have the names listed", () => {
  const check = (from, name) => () =>
    checkImports(checkPluginOptions({ imports: { [from]: name } }), process.cwd());
  expect(check("./src/log", "getLog")).not.toThrow();
  expect(check("./src/index.ts", "appender")).not.toThrow();
  expect(check("./src/lgo.ts", "getLog")).toThrow(/no such module/);
  expect(check("./src/log", "getLogger")).toThrow(/"getLogger".*no such export/);
});
