import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createProject, parseLines } from "../support/project.js";

const MODULES = join(import.meta.dirname, "packages/node_modules");

const MAIN = `import { appender, flushLogCache, toConsole } from "patchlog";
appender("out", toConsole({ format: "json" }), { level: "debug" }).connect("*");
flushLogCache();`;

const vue = (lang) => ({
  plugin: 'import framework from "@vitejs/plugin-vue";',
  file: "App.vue",
  source: `<!-- <script> in a comment -->
<template><p @click="log.debug('TEMPLATE_TEXT')">{{ shared.debug("SHOWN_TEXT") }}</p></template>
<script${lang}>
import { getLog } from "patchlog/log";
const log = getLog("app");
</script>
<script setup${lang}>
import { shared } from "./log.js";
const props = defineProps({ n: { default: () => shared.info("default") } });
log.info("kept"); log.debug("SCRIPT_TEXT"${lang && " as string"});
log.scope("SCOPE_TEXT", () => shared.warn("NESTED"));
</script>
<style>p { color: red }</style>`,
  render: `import { createSSRApp } from "vue"; import { renderToString } from "vue/server-renderer";
    await renderToString(createSSRApp(App));`,
  kept: ["default 9:56", "kept 10:5", "NESTED 11:38"],
});

const svelte = (lang, reactive) => ({
  plugin: 'import { svelte as framework } from "@sveltejs/vite-plugin-svelte";',
  file: "App.svelte",
  source: `<script module${lang}>
import { getLog } from "patchlog/log";
const log = getLog("app");
</script>
<script${lang}>
import { shared } from "./log.js";
log.info("kept"); log.debug("SCRIPT_TEXT"${lang && " as string"});
log.scope("SCOPE_TEXT", () => shared.warn("NESTED"));
${reactive}
</script>
<button onclick={() => log.debug("TEMPLATE_TEXT")}>{shared.debug("SHOWN_TEXT")}</button>
<style>button { color: red }</style>`,
  render: 'import { render } from "svelte/server"; render(App).body;',
  kept: ["kept 7:5", "NESTED 8:38", "reactive 9:20"],
});

describe.each([
  ["Vue", vue("")],
  ["Vue with TypeScript", vue(' lang="ts"')],
  ["Svelte", svelte("", 'let n = 1; $:  log.info("reactive", { n });')],
  ["Svelte with TypeScript and runes", svelte(' lang="ts"', 'let p=$props();log.info("reactive");')],
])("%s", (_, { plugin, file, source, render, kept }) => {
  /** Runs `body` with Vite's functions and the `config` of a project that has the component. */
  async function withVite(mode, body) {
    const project = createProject({
      "package.json": '{ "type": "module" }',
      [file]: source,
      "log.js": 'import { getLog } from "patchlog/log"; export const shared = getLog("shared");',
      "client.js": `import App from "./${file}"; globalThis.App = App;`,
      "server.js": `import App from "./${file}"; ${MAIN} ${render}`,
    });
    for (const name of ["vite", "vue", "svelte", "@vitejs/plugin-vue", "@sveltejs/vite-plugin-svelte"])
      project.link(name, join(MODULES, name));
    const result = await project.run(
      `${plugin}
      import { build, createServer } from "vite";
      import { vite as patchlog } from "patchlog/plugin";
      const plugins = [framework(), patchlog({ strip: { below: "info" }, imports: { "./log.js": "shared" } })];
      const config = { plugins, logLevel: "error", ssr: { external: ["patchlog"] } };
      ${body}`,
      { env: { NODE_ENV: mode } },
    );
    expect(result).toMatchObject({ stderr: "", code: 0 });
    return { project, entries: parseLines(result.stdout) };
  }
  const places = (entries) =>
    entries.map(({ msg, site }) => `${site?.file} ${msg} ${site?.line}:${site?.column}`);
  const expected = kept.map((place) => `${file} ${place}`);

  test("a build strips the calls of scripts and templates, and the others have their sites", async () => {
    const { project, entries } = await withVite(
      "production",
      `
      await build({ ...config, build: { outDir: "client", rollupOptions: { input: "client.js" } } });
      await build({ ...config, build: { outDir: "server", ssr: "server.js" } });
      await import("./server/server.js");`,
    );
    const assets = readdirSync(project.path("client/assets")).map((name) => `client/assets/${name}`);
    const bundles = [...assets, "server/server.js"].map(project.read).join();
    expect(bundles.match(/\w+_TEXT|NESTED/g)).toEqual(["NESTED", "NESTED"]);
    expect(places(entries)).toEqual(expected);
  });

  test("the development server rewrites the scripts", async () => {
    const { entries } = await withVite(
      "development",
      `
      const options = { server: { middlewareMode: true, ws: false }, optimizeDeps: { noDiscovery: true } };
      const server = await createServer({ ...config, ...options });
      await server.ssrLoadModule("/server.js");
      await server.close();`,
    );
    expect(places(entries.filter(({ msg }) => msg !== "SHOWN_TEXT"))).toEqual(expected);
  });
});
