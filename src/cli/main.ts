#!/usr/bin/env node
import { version } from "../../package.json";
import { describe, suggest } from "../checks/wording.js";
import { messageOf } from "../values/thrown.js";
import { ps, set } from "./attach/commands.js";
import { tail } from "./attach/tail.js";
import { check } from "./check.js";
import { explain } from "./explain.js";
import { complain, print } from "./print.js";
import { recoverCommand } from "./recover.js";
import { top } from "./top/index.js";
import { HELP, UsageError } from "./usage.js";
import { view } from "./view/index.js";

const COMMANDS = new Map<string, (args: string[]) => Promise<void>>(
  Object.entries({ view, top, explain, check, recover: recoverCommand, ps, tail, set }),
);

async function main(argv: string[]): Promise<void> {
  const [name, ...args] = argv;
  const flags = argv.includes("--") ? argv.slice(0, argv.indexOf("--")) : argv;
  if (name === "help" || flags.includes("--help") || flags.includes("-h")) return print(HELP);
  if (flags.includes("--version") || flags.includes("-v")) return print(`${version}\n`);
  const command = COMMANDS.get(name as string);
  if (command) return command(args);
  const problem = name === undefined ? "Name a command." : `Unknown command ${describe(name)}.`;
  throw new UsageError(`${problem} ${suggest(name, COMMANDS.keys(), "Commands")}`);
}

main(process.argv.slice(2)).catch((error) => {
  const isUsage = error instanceof UsageError;
  process.exitCode = isUsage ? 2 : 1;
  complain("patchlog", messageOf(error) + (isUsage ? "\nSee patchlog --help." : ""));
});
