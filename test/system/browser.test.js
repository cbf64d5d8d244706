import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { build, createServer, preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { createProject, ROOT } from "../support/project.js";

const EXAMPLE = join(ROOT, "examples/browser");
const LOOPBACK = { host: "127.0.0.1", port: 0 };
let browser;

beforeAll(async () => {
  const executablePath = process.env.PATH.split(delimiter)
    .map((dir) => join(dir, "chromium"))
    .find(existsSync);
  if (!executablePath) throw new Error("These tests need chromium on the PATH.");
  browser = await chromium.launch({
    executablePath,
    args: ["--disable-quic", "--disable-background-networking"],
  });
});
afterAll(() => browser?.close());

async function serveBuild(root) {
  const config = {
    root,
    logLevel: "silent",
    build: { outDir: createProject().path("out") },
    preview: LOOPBACK,
  };
  await build(config);
  return preview(config);
}

const serveLive = async (root) =>
  (
    await createServer({
      root,
      logLevel: "silent",
      cacheDir: createProject().path("cache"),
      server: LOOPBACK,
    })
  ).listen();

/** Opens a page. `lines(n)` waits for n console calls, and gives each as its method and arguments. */
async function open(server) {
  const page = await browser.newPage();
  const calls = [];
  onTestFinished(() => page.close().then(() => server.close()));
  page.on("console", (message) => message.text().includes("[vite]") || calls.push(message));
  page.on("pageerror", (error) => calls.push({ type: () => String(error), args: () => [] }));
  await page.goto(server.resolvedUrls.local[0]);
  const lines = async (count) => {
    await vi.waitFor(() => expect(calls.length).toBeGreaterThanOrEqual(count), { timeout: 30_000 });
    const read = async (call) => [
      call.type(),
      ...(await Promise.all(call.args().map((arg) => arg.jsonValue()))),
    ];
    return (await Promise.all(calls.splice(0).map(read))).map(([method, , , log, , ...rest]) => [
      method,
      log,
      ...rest,
    ]);
  };
  return { page, lines };
}

test.each([
  ["built", serveBuild],
  ["served live", serveLive],
])(
  "the example, %s, logs through the matching console methods with live objects and sites",
  async (_, serve) => {
    const { page, lines } = await open(await serve(EXAMPLE));
    expect(await lines(1)).toEqual([
      ["info", "shop.cart", "cart restored", { cart: { items: [] } }, "(cart.js:5:5)"],
    ]);
    await page.click("button");
    await page.click("button");
    // The first call shows both items, because the object is read only now.
    const added = ["info", "shop.cart", "added", { cart: { items: ["A-1", "A-1"] } }, "(cart.js:10:7)"];
    expect(await lines(3)).toEqual([
      added,
      added,
      ["warning", "shop.cart", "already in the cart", { sku: "A-1" }, "(cart.js:11:22)"],
    ]);

    await page.evaluate('localStorage.PATCHLOG = "debug"');
    await page.reload();
    await lines(1);
    await page.click("button");
    expect((await lines(2))[0]).toEqual([
      "debug",
      "shop.cart",
      "vars",
      { sku: "A-1", count: 1 },
      "(cart.js:9:7)",
    ]);
  },
);

test("leaving the page releases the startup cache, and logged text stays text", async () => {
  const project = createProject({
    "index.html": '<link rel="icon" href="data:," /><script type="module" src="./main.js"></script>',
    "main.js": `import { appender, getLog, manipulateLogs, setStartup, toConsole } from "patchlog";
      setStartup({ ms: Infinity });
      appender("saved", (entry) => sessionStorage.setItem("saved", entry.msg + " " + entry.site.file)).connect("*");
      manipulateLogs("*").captureSite();
      if (!sessionStorage.saved) getLog("app").info("early");
      else { toConsole().write({ log: "%c", severity: 50, msg: sessionStorage.saved + "%o\\x1b\\nnext", fields: {} }); }`,
  });
  const { page, lines } = await open(await serveBuild(project.dir));
  await page.reload();
  const text = expect.stringMatching(/^early http:.*\.js%o\\u001b\n {4}next$/);
  expect(await lines(1)).toEqual([["error", "%c", text]]);
});

test("captureCrashes logs a page's failures, which the browser still reports", async () => {
  const project = createProject({
    "index.html": '<link rel="icon" href="data:,"><script type="module" src="main.js"></script>',
    "main.js": `import { allowAttach, appender, captureCrashes, flushLogCache } from "patchlog";
      window.logged = [];
      appender("out", ({ level, msg, fields }) => void logged.push([level, msg, fields.err.message ?? fields.err])).connect("*");
      captureCrashes(); allowAttach(); flushLogCache();
      window.fail = () => { Promise.reject("timeout"); Promise.reject("timeout"); setTimeout(() => { throw new Error("boom"); }, 50); };`,
  });
  const { page, lines } = await open(await serveBuild(project.dir));
  await page.evaluate("fail()");
  expect(await lines(3)).toHaveLength(3);
  expect((await page.evaluate("logged")).sort()).toEqual([
    ["fatal", "uncaught error", "boom"],
    ...Array(2).fill(["fatal", "unhandled rejection", "timeout"]),
  ]);
});
