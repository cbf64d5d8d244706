import { expect } from "vitest";
import { linesOf } from "../../../support/project.js";
import { attachEnv, commandOf } from "./command.js";
import { projectWithBoth, sourceOf } from "./programs.js";

/**
 * Starts a program that allows attaching, with the pair's names as `first` and `second`. It gives the function
 * that logs, which is then called for each `work()`. `end()` resolves to the lines that the program printed.
 */
export async function startService({ release, first, second }, program) {
  const project = projectWithBoth(release);
  const loop = `
    console.error("ready");
    for await (const line of tools.require("node:readline").createInterface(process.stdin)) {
      result();
      console.error(line);
    }`;
  const { child, until, done } = project.start(sourceOf(program, { first, second }) + loop, {
    env: attachEnv(project),
  });
  await until("ready");
  let rounds = 0;
  return {
    pid: child.pid,
    command: (copy, ...args) => commandOf(project, copy, ...args),
    async work() {
      const mark = `round ${++rounds}.`;
      child.stdin.write(`${mark}\n`);
      await until(mark);
    },
    async end() {
      child.stdin.end();
      const { code, stdout, stderr } = await done;
      expect([code, stderr.match(/^patchlog: .*/gm)], stderr).toEqual([0, null]);
      return linesOf(stdout);
    },
  };
}

/** Tails a service with one copy's command for one round of work, ends it, and gives what both printed. */
export async function tailOneRound(service, copy, ...args) {
  const tail = service.command(copy, "tail", ...args);
  await tail.until(`Attached to ${service.pid}.`);
  await service.work();
  const printed = await service.end();
  return { ...(await tail.done), printed };
}
