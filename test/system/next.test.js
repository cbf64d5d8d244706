// A real Next.js application, built and started, with the set-up and the route that the docs show.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { freePort } from "../support/network.js";
import { createProject, linesOf, ROOT, typeCheck } from "../support/project.js";
import { samplesUnder, withoutTypes } from "../support/samples.js";

const installed = (name) => join(import.meta.dirname, "packages/node_modules", name);
const [INSTRUMENTATION, ROUTE] = samplesUnder("recipes.md", "Next.js");
const IMPORTS = 'import { getLog } from "patchlog"; import { logFetch } from "patchlog/http";';
const REDIRECT = `${IMPORTS} import { redirect } from "next/navigation";`;

const FILES = {
  "package.json": "{}",
  // Next.js itself is linked from outside the project.
  "next.config.mjs":
    'export default { turbopack: { root: "/" }, outputFileTracingRoot: "/", experimental: { cpus: 1 } };',
  "logging.js": withoutTypes(samplesUnder("production.md", "In a container")[0]),
  "instrumentation.js": INSTRUMENTATION,
  "middleware.js": `${IMPORTS} import { NextResponse } from "next/server";
    export const config = { matcher: "/guarded" };
    export default logFetch(async () => { await null; getLog("app.edge").info("checked", { runtime: process.env.NEXT_RUNTIME, password: "hunter2" }); return NextResponse.next(); });`,
  "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
  "app/page.js": `${IMPORTS} async function save(form) { "use server"; getLog("app.action").info("saved", Object.fromEntries([...form].filter(([key]) => key[0] !== "$"))); }
    export default function Page() { return <form action={save} />; }`,
  "app/guarded/page.js": "export default function Page() { return <p>in</p>; }",
  "app/old/page.js": `${REDIRECT} export const dynamic = "force-dynamic";
    export default function Page() { getLog("app.page").info("moved"); redirect("/"); }`,
  "app/orders/route.js": withoutTypes(ROUTE),
  "app/away/route.js": `${REDIRECT} export const GET = logFetch(() => redirect("/"));`,
  "app/stray/route.js": `export function GET() { Promise.reject(new RangeError("stray")); return new Response("ok"); }`,
  "app/static/route.js": `${IMPORTS} export const dynamic = "force-static"; export const GET = logFetch(() => new Response(String(Math.random())));`,
  "app/revalidated/route.js": `${IMPORTS} export const revalidate = 3600; export const GET = logFetch(() => new Response(String(Math.random())));`,
};

function createApplication() {
  const project = createProject(FILES);
  for (const name of ["next", "react", "react-dom"]) project.link(name, installed(name));
  // A copy, as an installation has it: Next.js treats a linked package as the application's own source.
  rmSync(project.path("node_modules/patchlog"));
  for (const name of ["package.json", "dist"])
    cpSync(join(ROOT, name), project.path("node_modules/patchlog", name), { recursive: true });
  return project;
}

test("the samples type-check", async () => {
  const files = { "route.ts": ROUTE, "instrumentation.ts": INSTRUMENTATION, "logging.ts": "export {};" };
  expect(await typeCheck(createProject(files), ["--module", "preserve", ...Object.keys(files)])).toBe("");
});

test.each(["--turbopack", "--webpack"])(
  "built with %s, one set-up module serves routes, pages, actions and edge middleware",
  async (bundler) => {
    const project = createApplication();
    const env = {
      NEXT_TELEMETRY_DISABLED: "1",
      NODE_ENV: "production",
      PATCHLOG_ATTACH_DIR: project.path("sockets"),
    };
    const next = (...args) => project.node([installed("next/dist/bin/next"), ...args], { env });
    const build = await next("build", bundler).done;
    expect(
      [build.code, /not supported|warning/i.test(build.stdout + build.stderr)],
      build.stdout + build.stderr,
    ).toEqual([0, false]);

    const port = await freePort();
    const server = next("start", "--hostname", "127.0.0.1", "--port", String(port));
    await server.until("Ready");
    const ask = async (path, options) => {
      const headers = { "x-request-id": path.slice(1) };
      const response = await fetch(`http://127.0.0.1:${port}${path}`, {
        redirect: "manual",
        headers,
        ...options,
      });
      return {
        status: response.status,
        id: response.headers.get("x-request-id"),
        text: await response.text(),
      };
    };
    const entries = () =>
      linesOf(server.printed.stdout)
        .filter((line) => /^\{.*\}$/.test(line))
        .map((line) => JSON.parse(line));

    const form = new FormData();
    form.set(/\$ACTION_ID_\w+/.exec((await ask("/")).text)[0], "");
    form.set("password", "hunter2");
    const answers = [await ask("/", { method: "POST", body: form })];
    for (const path of ["/orders", "/old", "/away", "/guarded", "/stray"]) answers.push(await ask(path));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 307, 307, 200, 200]);
    await vi.waitUntil(() => entries().some(({ level }) => level === "fatal"), { timeout: 30_000 });
    const cached = [];
    for (const path of ["/static", "/static", "/revalidated", "/revalidated"]) cached.push(await ask(path));
    // A static route repeats the answer and the id that it had in the build. One that revalidates is no longer cached.
    expect(cached[0]).toEqual({ ...cached[1], id: expect.not.stringMatching(/^static$/) });
    expect(cached[2].text).not.toBe(cached[3].text);
    await vi.waitUntil(() => entries().length >= 10, { timeout: 30_000 });

    const shop = { service: "shop" };
    expect(entries()).toMatchObject([
      { ...shop, logger: "app.action", msg: "saved", password: "[Redacted]" },
      { ...shop, logger: "app.orders", msg: "listing", request_id: "orders" },
      { msg: "GET /orders 200", request_id: "orders" },
      { ...shop, logger: "app.page", msg: "moved" },
      { level: "info", msg: "GET /away 307" },
      { ...shop, logger: "app.edge", runtime: "edge", password: "[Redacted]", request_id: "guarded" },
      { msg: "GET /guarded 200", request_id: "guarded" },
      { level: "fatal", msg: "unhandled rejection", err: { message: "stray" } },
      ...Array(2).fill({ msg: "GET /revalidated 200" }),
    ]);
  },
  600_000,
);
