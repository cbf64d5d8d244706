import { createGetLog } from "../log/log.js";
import { explain as explainLog, ruleOf, table, verdictOf } from "../manager/explain.js";
import type { Reason } from "../manager/types.js";
import { findPart } from "../manager/wiring.js";
import { parsePid } from "./attach/client.js";
import { explainProcess } from "./attach/commands.js";
import { inspect } from "./inspect.js";
import { print } from "./print.js";
import { fromArguments, parseOptions, UsageError } from "./usage.js";

const cellOf = (reason: Reason): string =>
  reason.pattern === undefined && !reason.value ? "-" : `${verdictOf(reason)} (${ruleOf(reason)})`;

/** `patchlog explain <config> <log names…>` */
export async function explain(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, { pid: { type: "string" } });
  const pid = parsePid(values.pid);
  if (pid) return explainProcess(pid, positionals);
  const [path, ...logs] = positionals;
  if (path === undefined || logs.length === 0) {
    throw new UsageError(
      "explain takes a configuration file, or --pid with a process id, and then one or more log names.",
    );
  }
  const { router } = await inspect(path);
  fromArguments(() => logs.map(createGetLog(router.hub)));
  const explanations = logs.map((log) => explainLog(router.transactions.live, router, log));

  const appenders =
    explanations[0]?.reasons
      .filter(({ kind }) => kind === "appender")
      .map(({ name }) =>
        findPart(router.transactions.live, name)?.configured ? name : `${name}, if an appender`,
      ) ?? [];
  const rows = explanations.map(({ reasons, enabled, filters, modifiers }, index) => {
    const of = (kind: Reason["kind"]): Reason[] => reasons.filter((reason) => reason.kind === kind);
    return [
      logs[index] as string,
      enabled ? cellOf(of("level")[0] as Reason) : `off (${ruleOf(of("enabled")[0] as Reason)})`,
      ...of("appender").map(cellOf),
      [...filters, ...modifiers].join(", ") || "-",
      of("fallback")[0]?.value ? verdictOf(of("fallback")[0] as Reason) : "-",
    ];
  });
  print(`${table([["log", "level", ...appenders, "filters, modifiers", "fallback"], ...rows])}\n`);
}
