// `--grep`, `--last` and a time of day.
import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { patchlog } from "../support/cli.js";
import { createProject, linesOf } from "../support/project.js";

const line = (msg, more) =>
  `${JSON.stringify({ time: "2026-01-02T03:04:05.000Z", level: "info", logger: "a", msg, ...more })}\n`;
const view = (project, args, options) => patchlog(project, ["view", "--format", "{msg}", ...args], options);
const shown = async (input, ...args) => linesOf((await view(createProject(), args, { input }).done).stdout);

const INPUT = [
  line("a TimeOut (1+1)"),
  line("nested", { why: [{ is: "timeout" }] }),
  line("key", { timeout: 5031 }),
  line("error", {
    err: { name: "Error", message: "Größe: TIMEOUT", stack: "Error: x\n    at deep (a.js:1:1)" },
  }),
  line("cafe\u0301"),
  "plain timeout\nplain\n",
].join("");

test.each([
  [["timeout"], ["a TimeOut (1+1)", "nested", "error", "plain timeout"]],
  [["(1+1)"], ["a TimeOut (1+1)"]],
  [["503"], ["key"]],
  [["GRÖßE"], ["error"]],
  [["at deep"], ["error"]],
  [["CAFÉ"], ["cafe\u0301"]],
  [["timeout", "nested"], ["nested"]],
])("--grep %j finds %j", async (texts, messages) => {
  expect(await shown(INPUT, ...texts.flatMap((text) => ["--grep", text]))).toEqual(messages);
});

test("--last counts the entries that pass, with the other lines among them, or else lines", async () => {
  const input = Array.from({ length: 20 }, (_, n) => `${line(`m${n}`, { n: n % 2 })}after ${n}\n`).join("");
  expect(await shown(input, "--last", "2")).toEqual(["m18", "after 18", "m19", "after 19"]);
  expect(await shown(input, "--last", "2", "--where", "n=0", "--grep", "m")).toEqual(["m16", "m18"]);
  expect(await shown(input, "--last", "0")).toEqual([]);
  expect(await shown(line("only"), "--last", "5")).toEqual(["only"]);
  expect(await shown("a\nb\nc\n", "--last", "2")).toEqual(["b", "c"]);
});

test.each(["a file", "a pipe"])("--last with --follow goes on after the last of %s", async (kind) => {
  const old = line("one") + line("two");
  const project = createProject({ "a.log": old });
  const { child, until, done } = view(project, ["--last", "1", "-f", kind === "a file" ? "a.log" : "-"]);
  if (kind === "a pipe") child.stdin.write(old);
  await until("two");
  if (kind === "a pipe") child.stdin.write(line("three") + line("four"));
  else appendFileSync(project.path("a.log"), line("three") + line("four"));
  await until("four");
  child.kill();
  expect(linesOf((await done).stdout)).toEqual(["two", "three", "four"]);
});

test("a time of day is today's, by the local clock", async () => {
  // In this zone it is now about noon, so no day ends during the test.
  const hours = 12 - new Date().getUTCHours();
  const env = { TZ: `Etc/GMT${hours > 0 ? "-" : "+"}${Math.abs(hours)}` };
  const ago = (count) => line(`${count}h`, { time: new Date(Date.now() - count * 3_600_000).toISOString() });
  const run = (...args) => view(createProject(), args, { input: [27, 6, 3, 0].map(ago).join(""), env }).done;
  expect(await run("--since", "8:30", "--until", "11:00:00")).toMatchObject({ stdout: "3h\n", stderr: "" });
  expect(await run("--since", "23:00")).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining("still to come"),
  });
});

test.each([
  [["--last", "-1"], /--last takes a number/],
  [["--grep", ""], /needs some text/],
  [["--since", "25:00"], /--since takes a time/],
])("%j is wrong usage", async (args, message) => {
  expect(await view(createProject(), args, { input: "" }).done).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});
