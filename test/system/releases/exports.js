import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import manifest from "../../../package.json";
import { createProject, ROOT } from "../../support/project.js";
import { projectWithBoth, RELEASED, runProgram, TODAY } from "./support/programs.js";
import { compile, errorsOf } from "./support/types.js";

/** Types whose values patchlog makes, so today's must serve as the release's. For the rest it is the reverse. */
const HANDED_OUT =
  `AppenderStats ConnectionRule Entry Explanation FileOutput FilterInput Handle Hexdump Log LogMethod
  LogSelection Manager MemoryOutput PinoLogger Reason Site`.split(/\s+/);

/**
 * Where these occur inside other types, they are replaced by today's. No two declarations of a unique symbol
 * are the same type. Error codes, a log's methods and a rule's sources may grow, and are compared on their own.
 */
const SHARED = [
  [/declare const STOP: unique symbol;/, `declare const STOP: typeof import("${TODAY}").STOP;`],
  [/\btype ErrorCode =/, `type ErrorCode = import("${TODAY}").ErrorCode; type ReleasedErrorCode =`],
  [/\binterface Log\b/, `type Log = import("${TODAY}").Log; interface ReleasedLog`],
  [/\bsource\?: "code"[^;]*;/, `source?: import("${TODAY}").Reason["source"];`],
];
const COMPARED_AS_RELEASED = ["ErrorCode", "Log"];

/** What generic types are compared with. */
const TYPE_ARGUMENTS = { RequestLogOptions: "<{ url: string }>" };

/**
 * Installs a copy of the release, with replacements in its declarations. It gets a name of its own, because
 * TypeScript takes two packages of one name and version for the same, and would compare one with itself.
 */
function installAs(project, release, name, replacements) {
  const folder = join("node_modules", name);
  const renamed = { ...JSON.parse(release.read("package.json")), name };
  project.write(join(folder, "package.json"), JSON.stringify(renamed));
  for (const file of readdirSync(join(release.dir, "dist"), { recursive: true })) {
    if (!/\.d\.c?ts$/.test(file)) continue;
    const original = readFileSync(join(release.dir, "dist", file), "utf8");
    const replaced = replacements.reduce((text, [from, to]) => text.replace(from, to), original);
    project.write(join(folder, "dist", file), replaced);
  }
}

/** The names that the release declares for an entry point, each with whether it is a value. */
function declaredBy(project, entry, options) {
  project.write("names.mts", `export * from "${RELEASED}${entry}";`);
  const program = compile(project, ["names.mts"], { ...options, noLib: true });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(project.path("names.mts")));
  return checker.getExportsOfModule(module).map((symbol) => {
    const { flags } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return { name: symbol.name, isValue: Boolean(flags & ts.SymbolFlags.Value) };
  });
}

/** Lines that compile only if today's export can take the place of the release's. */
function comparisons({ name, isValue }) {
  const use = name + (TYPE_ARGUMENTS[name] ?? "");
  const old = `${COMPARED_AS_RELEASED.includes(name) ? "released" : "adapted"}.${use}`;
  const today = `today.${use}`;
  if (isValue) return [`${today} satisfies typeof ${old};`];
  const [from, to] = HANDED_OUT.includes(name) ? [today, old] : [old, today];
  if (name === "Reason")
    return [
      `some<released.Reason["source"]>() satisfies today.Reason["source"];`,
      `some<${today}>() satisfies ${old};`,
      `some<keyof ${old}>() satisfies keyof ${today};`,
    ];
  // An optional key that has gone does not keep a type from being assignable.
  return [`some<${from}>() satisfies ${to};`, `some<keyof ${old}>() satisfies keyof ${today};`];
}

const comparingSource = (entry, declared) => `
  import * as adapted from "adapted${entry}";
  import * as released from "${RELEASED}${entry}";
  import * as today from "${TODAY}${entry}";
  declare function some<T>(): T;
  ${declared.flatMap(comparisons).join("\n")}`;

export function checkExports(release) {
  const { exports, bin } = JSON.parse(release.read("package.json"));
  const entries = Object.keys(exports)
    .filter((path) => !path.endsWith(".json"))
    .map((path) => path.slice(1));

  test("every entry point and command is still there", () => {
    expect(Object.keys(manifest.exports)).toEqual(expect.arrayContaining(Object.keys(exports)));
    expect(Object.keys(manifest.bin)).toEqual(expect.arrayContaining(Object.keys(bin)));
  });

  test("its API reference, which decides the checks that it gets, names all its exports", async () => {
    const program = async ({ load, name }) => Object.keys(await load(name));
    const { result } = await runProgram(projectWithBoth(release), program, { data: { name: RELEASED } });
    expect(result.filter((name) => !release.has(name))).toEqual([]);
  });

  describe.each([
    ["on Node", []],
    ["in browsers", ["browser"]],
  ])("%s", (_, conditions) => {
    test("every value is still exported, to import and to require", async () => {
      const kindsIn = async (name) => {
        const { result } = await runProgram(
          projectWithBoth(release),
          async ({ load, require, name, entries }) => {
            const kinds = {};
            for (const entry of entries) {
              const forms = { import: await load(name + entry), require: require(name + entry) };
              for (const [form, module] of Object.entries(forms))
                for (const key of Object.keys(module)) kinds[`${form} .${entry} ${key}`] = typeof module[key];
            }
            return kinds;
          },
          { data: { name, entries }, flags: conditions.map((condition) => `--conditions=${condition}`) },
        );
        return result;
      };
      const [released, today] = await Promise.all([RELEASED, TODAY].map(kindsIn));
      expect(released).toMatchObject({ "import . getLog": "function", "require ./log getLog": "function" });
      expect(today).toMatchObject(released);
    });

    test("every declaration is still there, and can take the place of the released one", () => {
      const project = createProject();
      project.link(TODAY, ROOT);
      installAs(project, release, RELEASED, []);
      installAs(project, release, "adapted", SHARED);
      const options = { customConditions: conditions, types: [] };
      const files = entries.flatMap((entry, index) => {
        const declared = declaredBy(project, entry, options);
        expect(declared).not.toEqual([]);
        const names = [`entry-${index}.mts`, `entry-${index}.cts`];
        for (const name of names) project.write(name, comparingSource(entry, declared));
        return names;
      });
      expect(errorsOf(compile(project, files, options))).toEqual([]);
    });
  });
}
