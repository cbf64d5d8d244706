import { type ParseArgsConfig, parseArgs } from "node:util";
import { suggest } from "../checks/wording.js";
import { messageOf } from "../values/thrown.js";

export const HELP = `Usage: patchlog <command> [options]

  view [files…]                   Show log lines from files (.gz too) or standard input.
                                  Several files are merged by time.
    --format <format>             pretty (the default), another name, or a template
    --logs <patterns>             Only these logs, as in "app.*,-app.db"
    --level <level>               Only this level and above
    --since <time>                From a time (2026-01-02T03:04) or a while ago (30s, 15m, 2h, 7d)
    --until <time>                Before a time or a while ago
    --where <condition>           Only entries with key=pattern, or !=, >, >=, <, <=, as in
                                  "http.status>=500". Repeat it for several
    -f, --follow                  Wait for more, across rotation

  explain <config> <log names…>   Show where each log goes, and which rule decides that.
  check <config>                  Validate a configuration, and warn of what has no effect.
    --strict                      Exit with 1 on a warning too

  recover <files…>                Append what killed writers left in their mapped buffers.

  -h, --help                      Show this text
  -v, --version                   Show the version

Exit codes: 0 done, perhaps with warnings; 1 a bad or unreadable file; 2 wrong usage.
`;

/** A mistake in the command line. */
export class UsageError extends Error {}

/** Runs a step that reads arguments, so that whatever it throws is a usage error. */
export function fromArguments<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

type Options = NonNullable<ParseArgsConfig["options"]>;

export function parseOptions<T extends Options>(args: string[], options: T) {
  // Strict parsing would refuse `--logs -app.db`, in which the value starts with a dash.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const known = Object.keys(options).map((name) => `--${name}`);
    const type = Object.hasOwn(options, token.name) ? options[token.name]?.type : undefined;
    if (!type)
      throw new UsageError(`Unknown option ${token.rawName}. ${suggest(token.rawName, known, "Options")}`);
    if ((type === "string") !== (token.value !== undefined)) {
      throw new UsageError(`${token.rawName} ${type === "string" ? "needs a" : "takes no"} value.`);
    }
  }
  return { values: values as ReturnType<typeof parseArgs<{ options: T }>>["values"], positionals };
}
