// The commands that ask a running process one thing.

import { LONGEST_TIMER } from "../../checks/options.js";
import { narrowingOf, table } from "../../manager/explain.js";
import { parseWhere } from "../../manager/patches.js";
import { escapeControls } from "../../values/escape.js";
import { complain, print } from "../print.js";
import {
  describeDuration,
  fromArguments,
  parseDuration,
  parseOptions,
  parseWithList,
  UsageError,
} from "../usage.js";
import { askSome, parsePid, processName } from "./client.js";

/** `patchlog ps` */
export async function ps(args: string[]): Promise<void> {
  if (parseOptions(args, {}).positionals.length > 0) throw new UsageError("ps takes no arguments.");
  const replies = await askSome(undefined, { command: "ps" });
  const isQueuing = replies.some(({ answer }) =>
    Object.values(answer.stats ?? {}).some(({ queued }) => queued),
  );
  const columns = ["written", "dropped", "errors", ...(isQueuing ? (["queued"] as const) : [])] as const;
  const rows = replies.flatMap(({ answer }) => {
    const counts = Object.entries(answer.stats ?? {}).map(([name, stats]) => [
      name,
      ...columns.map((column) => `${stats[column] ?? 0}`),
    ]);
    const none = ["-", ...columns.map(() => "")];
    return (counts.length > 0 ? counts : [none]).map((cells) => [
      processName(answer),
      ...cells,
      answer.title ?? "",
    ]);
  });
  print(`${table([["pid", "appender", ...columns, "program"], ...rows])}\n`);
  const overrides = replies.flatMap(({ answer }) =>
    (answer.overrides ?? []).map(({ list, where, appender, ms }) => [
      processName(answer),
      ms === undefined ? "-" : describeDuration(ms),
      list + narrowingOf(where, appender),
    ]),
  );
  if (overrides.length > 0) print(`\n${table([["pid", "ends in", "override"], ...overrides])}\n`);
}

/** `patchlog set [--pid N] list --for 10m`, or `--reset` */
export async function set(args: string[]): Promise<void> {
  const { values, positionals } = parseWithList(args, {
    pid: { type: "string" },
    for: { type: "string" },
    where: { type: "string", multiple: true },
    appender: { type: "string", multiple: true },
    reset: { type: "boolean" },
  });
  const pid = parsePid(values.pid);
  const { where, appender: [appender, another] = [] } = values;
  if (another !== undefined) throw new UsageError("--appender takes one name. Run set again for another.");
  if (values.reset) {
    if (positionals.length > 0 || values.for || where || appender !== undefined)
      throw new UsageError("--reset ends all overrides, and takes no list, time or other option.");
    for (const { answer } of await askSome(pid, { command: "reset" }))
      print(`${processName(answer)}: ended ${answer.ended} override${answer.ended === 1 ? "" : "s"}.\n`);
    return;
  }
  const ms = Math.round(parseDuration(values.for ?? "") ?? 0);
  if (positionals.length === 0) throw new UsageError('set takes a list of logs, such as "db.*=debug".');
  if (ms < 1 || ms > LONGEST_TIMER)
    throw new UsageError(
      "set needs --for with a time of up to 24d, such as 30s or 10m, so that nothing stays switched on.",
    );
  const list = positionals.join(",");
  fromArguments(() => parseWhere("--where", where ?? []));
  const words = escapeControls(list + narrowingOf(where, appender));
  for (const { answer } of await askSome(pid, { command: "set", list, ms, where, appender }))
    print(`${processName(answer)}: ${words} for ${values.for}.\n`);
}

/** `patchlog explain --pid N [names…]` */
export async function explainProcess(pid: number, names: string[]): Promise<void> {
  for (const { answer } of await askSome(pid, { command: "explain", names })) {
    if (answer.explanations?.length === 0) {
      process.exitCode = 1;
      complain(
        "patchlog",
        `${processName(answer)}: Its patchlog is too old to list its logs. Name the logs to explain.`,
      );
      continue;
    }
    const heading = answer.thread ? [`thread ${answer.thread}`] : [];
    const lines = [...heading, ...(answer.explanations ?? [])].flatMap((text) => text.split("\n"));
    print(`${lines.map(escapeControls).join("\n")}\n`);
  }
}
