import { createGetLog } from "../log/log.js";
import { explain as explainLog } from "../manager/explain.js";
import { overview } from "../manager/overview.js";
import { findPart } from "../manager/wiring.js";
import { parsePid } from "./attach/client.js";
import { explainProcess } from "./attach/commands.js";
import { inspect } from "./inspect.js";
import { print } from "./print.js";
import { fromArguments, parseOptions, UsageError } from "./usage.js";

/** `patchlog explain <config> <log names…>` */
export async function explain(args: string[]): Promise<void> {
  const { values, positionals } = parseOptions(args, { pid: { type: "string" } });
  const pid = parsePid(values.pid);
  if (pid) return explainProcess(pid, positionals);
  const [path, ...logs] = positionals;
  if (path === undefined || logs.length === 0) {
    throw new UsageError(
      "explain takes a configuration file and one or more log names, or --pid with a process id.",
    );
  }
  const { router } = await inspect(path);
  fromArguments(() => logs.map(createGetLog(router.hub)));
  const wiring = router.transactions.live;
  const headingOf = (name: string): string =>
    findPart(wiring, name)?.configured ? name : `${name}, if an appender`;
  print(`${overview(logs, (log) => explainLog(wiring, router, log), headingOf)}\n`);
}
