import { cpSync, realpathSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { projectWithBoth, sourceOf } from "./programs.js";

/** A project with both copies, in which these are installed where they cannot find koffi. */
export function projectWithoutKoffi(release, ...copies) {
  const project = projectWithBoth(release);
  for (const copy of copies) {
    const folder = project.path("node_modules", copy);
    const source = realpathSync(folder);
    rmSync(folder);
    for (const name of ["dist", "package.json"])
      cpSync(join(source, name), join(folder, name), { recursive: true });
  }
  return project;
}

/** Runs a program that ends in `kill -9`, and gives what it printed. */
export async function runUntilKilled(project, program, data) {
  const ended = await project.run(sourceOf(program, data));
  expect(ended.signal, ended.stderr).toBe("SIGKILL");
  return ended;
}
