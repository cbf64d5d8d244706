import { expect, test } from "vitest";
import { projectWithBoth, runProgram } from "./support/programs.js";

const LIBRARY = `import { getLog } from "patchlog/log";
const log = getLog("library");
export function work(costly) {
  log.trace("guarded " + costly());
  log.info("plain", { n: 1 });
  log.at("warn", "by name");
  log.vars();
  log.scope("step", () => log.check(false, "checked"));
  try { log.assert(false, "asserted"); } catch {}
}`;

export function checkBuiltCode({ release, first, second }) {
  test("keeps its sites, guards and variables", async () => {
    const project = projectWithBoth(release, { "library.js": LIBRARY });
    project.link("esbuild");
    const { result } = await runProgram(
      project,
      async ({ load, collect, first, second }) => {
        await (await load("esbuild")).build({
          entryPoints: ["library.js"],
          outfile: "built.mjs",
          format: "esm",
          bundle: true,
          alias: { "patchlog/log": `${second}/log` },
          packages: "external",
          plugins: [(await load(`${first}/plugin`)).esbuild()],
        });
        const patchlog = await load(second);
        const entries = collect(patchlog, "out", { level: "debug" });
        patchlog.flushLogCache();
        let calls = 0;
        (await load("./built.mjs")).work(() => calls++);
        return { calls, entries };
      },
      { data: { first, second } },
    );
    const at = (line) => ({ file: "library.js", line });
    expect(result).toMatchObject({
      calls: 0,
      entries: [
        { msg: "plain", fields: { n: 1 }, site: { ...at(5), column: 7, function: "work" } },
        { msg: "by name", level: "warn", site: at(6) },
        { level: "debug", site: at(7) },
        { msg: "enter step", site: at(8) },
        { msg: "checked", site: at(8) },
        { msg: "exit step", site: at(8) },
        { msg: "asserted", site: at(9) },
      ],
    });
  });
}
