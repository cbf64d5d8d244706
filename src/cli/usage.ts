import { type ParseArgsConfig, parseArgs } from "node:util";
import { suggest } from "../checks/wording.js";
import { messageOf } from "../values/thrown.js";

export const HELP = `Usage: patchlog <command> [options]

  view [files…]                   Show log lines from files (.gz too) or standard input.
                                  Several files are merged by time.
    --format <format>             pretty (the default), another name, or a template
    --logs <patterns>             Only these logs, as in "app.*,-app.db"
    --level <level>               Only this level and above
    --since <time>                From a time (2026-01-02T03:04, 14:30) or a while ago (30s, 15m, 2h, 7d)
    --until <time>                Before a time or a while ago
    --where <condition>           Only entries with key=pattern, or !=, >, >=, <, <=, as in
                                  "http.status>=500". Repeat it for several
    --grep <text>                 Only entries with this text in the message or a value, in any case
    --last <n>                    Only the last n that pass the filters
    -f, --follow                  Wait for more, across rotation

  top [files…]                    Count entries and bytes by log. Takes view's inputs and filters.
    --by <key>                    By msg, level or a field instead
    --try <list>                  Show what these levels would have kept, as in "db.*=warn"
    --pid <pid> --for <time>      Count what a running process writes
    --format json                 A line for each row

  explain <config> <log names…>   Show where each log goes, and which rule decides that.
  check <config>                  Validate a configuration, and warn of what has no effect.
    --strict                      Exit with 1 on a warning too

  recover <files…>                Append what killed writers left in their mapped buffers.

  These reach processes that run with PATCHLOG_ATTACH=1 or call allowAttach(): all of them, or one by --pid.
  ps                              List them, with their appenders' counts and their overrides.
  tail [list]                     Show entries as they happen, as in tail "db.*=debug". By default "*=info".
                                  Takes view's --format, --logs, --level, --where and --grep.
  set <list> --for <time>         Change levels for a while, as in set "db.*=debug" --for 10m.
    --where <condition>           Only where the context or bound fields meet it, as in tenant=acme
    --appender <name>             Only for this appender, whatever its own level
  set --reset                     End all such changes.
  explain --pid <pid> [names…]    Like explain, with the rules from code too. By default, all its logs.

  -h, --help                      Show this text
  -v, --version                   Show the version

Exit codes: 0 done, perhaps with warnings; 1 a bad or unreadable file, or no process; 2 wrong usage.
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

/** For a command that has no short options, and so can take `-db.pool` as a list of logs. */
export function parseWithList<T extends Options>(args: string[], options: T) {
  const isValue = (index: number): boolean => options[args[index - 1]?.slice(2) ?? ""]?.type === "string";
  // With a space in front, it is not read as options.
  const parsed = parseOptions(
    args.map((arg, index) => (/^-[^-]/.test(arg) && !isValue(index) ? ` ${arg}` : arg)),
    options,
  );
  return { ...parsed, positionals: parsed.positionals.map((arg) => arg.trim()) };
}

const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** The milliseconds of `30s`, `15m` and the like. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|[smhd])$/.exec(text) ?? [];
  return unit ? Number(amount) * (UNIT_MS[unit] as number) : undefined;
}

/** In the largest unit of which there are at least two, rounded up. */
export function describeDuration(ms: number): string {
  const [unit, length] = Object.entries(UNIT_MS).findLast(([, one]) => ms >= 2 * one && one >= 1000) ?? [
    "s",
    1000,
  ];
  return `${Math.ceil(ms / length)}${unit}`;
}
