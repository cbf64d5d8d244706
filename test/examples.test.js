import { expect, test } from "vitest";
import { launch, linesOf, ROOT } from "./support/project.js";

const example = (path) => launch(process.execPath, [`examples/${path}`], { cwd: ROOT }).done;

test("the service replays, routes, redacts, shows a failed request's details and one customer's, and exits by itself", async () => {
  const { stdout, stderr, code } = await example("service/main.js");
  const [, replayed, served, failed, followed, loaded, explained, file] = stdout.split("\n── ");
  expect([replayed.includes("routes loaded"), replayed.includes("connected")]).toEqual([true, false]);
  expect(served).toMatch(
    /signed in +request_id=r1 .*apiKey: "\[Redacted\]"[\s\S]*GET \/users\/1 200 +request_id=r1/,
  );
  expect(served).not.toContain("query");
  expect(failed).toMatch(/DEBUG +app\.db\.users +query +request_id=r2[\s\S]*ERROR[\s\S]*TypeError/);
  expect(followed.match(/DEBUG.*/g)).toEqual([
    expect.stringMatching(/looking up +request_id=r3 tenant=acme/),
  ]);
  expect(followed).toMatch(/GET \/users\/2 200 +request_id=r4 tenant=globex/);
  expect(loaded).toContain('"written":532,"dropped":0');
  expect(explained).toMatch(/appender display +no/);
  expect(file).toContain('"msg":"connected","url":"postgres://shop:[Redacted]@db/shop"');
  expect([stderr, code]).toEqual(["", 0]);
});

test("a killed job's last debug entries are in its ring", async () => {
  const { stdout } = await example("crash.js");
  expect(stdout.match(/SIGKILL|DEBUG.*/g).map((text) => text.split(" ").at(-1))).toEqual([
    "SIGKILL",
    "row=49998",
    "row=49999",
    "row=50000",
  ]);
});

test("three audiences get different lines from the same logs", async () => {
  const { stdout, stderr } = await example("audiences.js");
  const audience = (name) => linesOf(stdout).flatMap((line) => (line.startsWith(name) ? line.slice(12) : []));
  expect(audience("operator")).toEqual([
    expect.stringMatching(/Z ERROR Could not copy a file\. .*code=EBUSY$/),
  ]);
  expect(audience("user")).toEqual(["Copied a file. (notes.txt)", "Could not copy a file. (mail.lock)"]);
  expect(audience("developer")).toEqual([
    "examples/audiences.js(8) copy: opening",
    "examples/audiences.js(12) copy: Copied a file.",
    "examples/audiences.js(8) copy: opening",
    "examples/audiences.js(10) copy: Could not copy a file.",
  ]);
  expect(stderr).toBe("");
});

test("the flight recorder prints only the history before the failed assertion", async () => {
  const { stdout } = await example("flight-recorder.js");
  expect(stdout.match(/(DEBUG|ERROR).*/g)).toEqual([
    expect.stringContaining("frame received  number=99"),
    expect.stringContaining("frame received  number=100"),
    expect.stringContaining("length byte is off"),
    expect.stringMatching(/ERROR.*frame is cut short/),
  ]);
  expect(stdout).toContain("| a frame that en|");
});

test("a library works with and without patchlog in the application", async () => {
  const [alone, routed] = await Promise.all(
    ["without", "with"].map((name) => example(`library/${name}-patchlog.js`)),
  );
  expect(alone).toMatchObject({
    stdout: "done\n",
    stderr: expect.stringMatching(/^\S+ WARN retry failed.*\n$/),
  });
  expect([routed.stdout.match(/DEBUG|WARN/g), routed.stderr]).toEqual([["DEBUG", "WARN", "DEBUG"], ""]);
});

test("Fastify's lines carry the request's id, and no secret", async () => {
  const { stdout, stderr } = await example("fastify.js");
  expect(stdout).toMatch(
    /incoming request[\s\S]*looking up order 7 +reqId=req-1\n.* db +query +reqId=req-1 rows=1\n.*request completed/,
  );
  expect([stdout.includes("hunter2"), stderr]).toEqual([false, ""]);
});

test("the collector gets entries, with a trace id inside a span", async () => {
  expect(linesOf((await example("opentelemetry.js")).stdout)).toEqual([
    "collector got info from shop.checkout: ready (trace none)",
    expect.stringMatching(/^collector got error from shop\.checkout: payment failed \(trace [0-9a-f]{32}\)$/),
  ]);
});
