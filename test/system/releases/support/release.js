import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "../../../support/project.js";

const execute = (cwd, command, args, input) =>
  execFileSync(command, args, { cwd, input, stdio: "pipe", maxBuffer: Infinity });
const git = (...args) => execute(ROOT, "git", args);

/** Whether today's node_modules holds every package of a lock file, at the locked version. */
function isInstalled(lock) {
  return Object.entries(lock.packages).every(([path, { version, optional }]) => {
    if (path === "") return true;
    const manifest = join(ROOT, path, "package.json");
    return existsSync(manifest) ? JSON.parse(readFileSync(manifest, "utf8")).version === version : optional;
  });
}

/** A released commit. Its files can be read at once, and `dir` holds the package after `build`. */
export class Release {
  dir;
  #reference;

  constructor(commit) {
    this.name = commit.slice(0, 7);
    this.commit = commit;
    try {
      git("cat-file", "-e", `${commit}^{commit}`);
    } catch (cause) {
      throw new Error(
        `A release is built from commit ${commit}, which git cannot find here. ` +
          'Use a full clone; in a shallow one, run "git fetch --unshallow".',
        { cause },
      );
    }
  }

  /** The paths of the files in a folder, at any depth. */
  list(folder) {
    return String(git("ls-tree", "-r", "--name-only", this.commit, folder))
      .trim()
      .split("\n");
  }

  read(path) {
    return String(git("show", `${this.commit}:${path}`));
  }

  /** Whether it has this export, by its API reference, which can be read before it is built. */
  has(name) {
    this.#reference ??= this.read("docs/api.md");
    return new RegExp(`\`${name}[\`(]`).test(this.#reference);
  }

  /** Whether it is this commit, or came after it. */
  includes(commit) {
    return String(git("rev-list", "-1", commit, `^${this.commit}`)) === "";
  }

  /**
   * Dependencies are compiled into dist/, so only the locked ones give what was released. Today's are
   * borrowed while they are the same, which needs no network. After that the release installs its own.
   */
  build() {
    this.dir = realpathSync(mkdtempSync(join(tmpdir(), "patchlog-release-")));
    execute(this.dir, "tar", ["-x"], git("archive", this.commit));
    if (isInstalled(JSON.parse(this.read("package-lock.json")))) {
      symlinkSync(join(ROOT, "node_modules"), join(this.dir, "node_modules"));
    } else {
      const flags = ["--include=dev", "--ignore-scripts", "--prefer-offline", "--no-audit"];
      execute(this.dir, "npm", ["ci", ...flags]);
    }
    execute(this.dir, "npm", ["run", "build"]);
  }

  remove() {
    if (this.dir) rmSync(this.dir, { recursive: true, force: true });
  }
}
