import { ALL_SENT } from "../../attach/protocol.js";
import { builtInLevel } from "../../log/levels.js";
import { parseJson } from "../../reading/json.js";
import type { ReadEntry } from "../../reading/record.js";
import { reviveErrors } from "../../values/error-text.js";
import { freeKey, put } from "../../values/fields.js";
import { codeOf } from "../../values/thrown.js";
import { complain } from "../print.js";
import { parseWithList, UsageError } from "../usage.js";
import { DISPLAY_OPTIONS, openDisplay } from "../view/display.js";
import { type Line, linesOf } from "../view/lines.js";
import { parseThreshold } from "../view/selection.js";
import { askSome, parsePid, processName, type Reply } from "./client.js";

/** Takes what a tail receives. */
export interface Watcher {
  entry(entry: ReadEntry, line: string): void;
  /** A line that is no entry. */
  line(line: Line): void;
  /** Called when nothing more has come for now. */
  pause(): void;
}

/** Attaches a tail to each process. Without a list it asks for all logs, from `level` or else from `info`. */
export function attachTails(pid: number | undefined, list: string[], level = "info"): Promise<Reply[]> {
  if (parseThreshold(level) === Infinity) throw new UsageError(`--level ${level} would let nothing through.`);
  return askSome(pid, {
    command: "tail",
    list: list.join(",") || `*=${builtInLevel(parseThreshold(level))}`,
  });
}

/** What the tail itself has lost. */
export const isLossNote = ({ log, fields }: ReadEntry): boolean => log === "patchlog" && "dropped" in fields;

/** Reads a tail until its process ends, or its socket is destroyed. With `addsPid`, each entry says whose it is. */
export async function watch({ answer, socket }: Reply, addsPid: boolean, watcher: Watcher): Promise<void> {
  let isWhole = false;
  const take = (line: Line): void => {
    isWhole ||= line === ALL_SENT;
    if (line === ALL_SENT) return;
    const entry = typeof line === "string" ? parseJson(line) : undefined;
    if (!entry) {
      watcher.line(line);
      return;
    }
    const { fields } = entry;
    if (addsPid && fields.pid !== answer.pid) put(fields, freeKey(fields, "pid"), answer.pid);
    watcher.entry(entry, line as string);
  };
  try {
    for await (const lines of linesOf(socket)) {
      for (const line of lines) take(line);
      watcher.pause();
    }
  } catch (error) {
    if (codeOf(error) === "ERR_STREAM_PREMATURE_CLOSE") return;
    if (codeOf(error) !== "ECONNRESET") throw error;
  }
  const doubt = isWhole ? "" : ", or no longer allows attaching. Its last entries may be missing here";
  complain("patchlog", `${processName(answer)} has ended${doubt}.`);
}

/** `patchlog tail [--pid N] [list]` */
export async function tail(args: string[]): Promise<void> {
  const { values, positionals } = parseWithList(args, { ...DISPLAY_OPTIONS, pid: { type: "string" } });
  const pid = parsePid(values.pid);
  const { screen, isWanted, revives } = openDisplay(values);
  const replies = await attachTails(pid, positionals, values.level);
  const watcher: Watcher = {
    entry(entry) {
      if (revives) reviveErrors(entry.fields);
      if (isWanted(entry) || isLossNote(entry)) screen.entry(entry);
    },
    line: (line) => screen.line(line),
    pause: () => screen.flush(),
  };
  if (replies.length > 0)
    complain("patchlog", `Attached to ${replies.map(({ answer }) => processName(answer)).join(", ")}.`);
  await Promise.all(replies.map((reply) => watch(reply, pid === undefined, watcher)));
}
