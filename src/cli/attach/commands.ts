// The commands that reach a running process.

import { ALL_SENT } from "../../attach/protocol.js";
import { LONGEST_TIMER } from "../../checks/options.js";
import { table } from "../../manager/explain.js";
import { parseJson } from "../../reading/json.js";
import { reviveErrors } from "../../reading/record.js";
import { escapeControls } from "../../values/escape.js";
import { freeKey, put } from "../../values/fields.js";
import { codeOf } from "../../values/thrown.js";
import { complain, print } from "../print.js";
import { parseDuration, parseOptions, parseWithList, UsageError } from "../usage.js";
import { DISPLAY_OPTIONS, openDisplay } from "../view/display.js";
import { type Line, linesOf } from "../view/lines.js";
import { askAll, askSome, howToAllow, parsePid, processName, type Reply } from "./client.js";

/** `patchlog ps` */
export async function ps(args: string[]): Promise<void> {
  if (parseOptions(args, {}).positionals.length > 0) throw new UsageError("ps takes no arguments.");
  const replies = await askAll(undefined, { command: "ps" });
  if (!replies) return complain("patchlog", `No process allows attaching. ${howToAllow()}`);
  const rows = replies.flatMap(({ answer }) => {
    const counts = Object.entries(answer.stats ?? {}).map(
      ([name, { written, queued = 0, dropped, errors }]) => [
        name,
        `${written}`,
        `${dropped}`,
        `${errors}`,
        `${queued}`,
      ],
    );
    return (counts.length > 0 ? counts : [["-", "", "", "", ""]]).map((cells) => [
      processName(answer),
      ...cells,
      answer.title ?? "",
    ]);
  });
  print(`${table([["pid", "appender", "written", "dropped", "errors", "queued", "program"], ...rows])}\n`);
}

/** `patchlog tail [--pid N] [list]` */
export async function tail(args: string[]): Promise<void> {
  const { values, positionals } = parseWithList(args, { ...DISPLAY_OPTIONS, pid: { type: "string" } });
  const pid = parsePid(values.pid);
  const { screen, isWanted, revives } = openDisplay(values);
  const replies = await askSome(pid, { command: "tail", list: positionals.join(",") || "*=info" });
  const follow = async ({ answer, socket }: Reply): Promise<void> => {
    let isWhole = false;
    const show = (line: Line): void => {
      isWhole ||= line === ALL_SENT;
      if (line === ALL_SENT) return;
      const entry = typeof line === "string" ? parseJson(line) : undefined;
      if (!entry) {
        screen.line(line);
        return;
      }
      const { fields } = entry;
      if (revives) reviveErrors(fields);
      if (pid === undefined && fields.pid !== answer.pid) put(fields, freeKey(fields, "pid"), answer.pid);
      // What the tail itself has lost is shown whatever is selected.
      if (isWanted(entry) || (entry.log === "patchlog" && "dropped" in fields)) screen.entry(entry);
    };
    try {
      for await (const lines of linesOf(socket)) {
        for (const line of lines) show(line);
        screen.flush();
      }
    } catch (error) {
      if (codeOf(error) !== "ECONNRESET") throw error;
    }
    const doubt = isWhole ? "" : ", or no longer allows attaching. Its last entries may be missing here";
    complain("patchlog", `${processName(answer)} has ended${doubt}.`);
  };
  if (replies.length > 0)
    complain("patchlog", `Attached to ${replies.map(({ answer }) => processName(answer)).join(", ")}.`);
  await Promise.all(replies.map(follow));
}

/** `patchlog set [--pid N] list --for 10m`, or `--reset` */
export async function set(args: string[]): Promise<void> {
  const { values, positionals } = parseWithList(args, {
    pid: { type: "string" },
    for: { type: "string" },
    reset: { type: "boolean" },
  });
  const pid = parsePid(values.pid);
  if (values.reset) {
    if (positionals.length > 0 || values.for)
      throw new UsageError("--reset ends all overrides, and takes no list or time.");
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
  for (const { answer } of await askSome(pid, { command: "set", list, ms }))
    print(`${processName(answer)}: ${escapeControls(list)} for ${values.for}.\n`);
}

/** `patchlog explain --pid N names…` */
export async function explainProcess(pid: number, names: string[]): Promise<void> {
  if (names.length === 0) throw new UsageError("explain --pid takes one or more log names.");
  for (const { answer } of await askSome(pid, { command: "explain", names })) {
    const heading = answer.thread ? [`thread ${answer.thread}`] : [];
    const lines = [...heading, ...(answer.explanations ?? [])].flatMap((text) => text.split("\n"));
    print(`${lines.map(escapeControls).join("\n")}\n`);
  }
}
