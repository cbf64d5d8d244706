// Feeds `top` from running processes, through a tail of each.

import { countEntries, OWN_LOG } from "../../log/note.js";
import { askSome, processName } from "../attach/client.js";
import { attachTails, isLossNote, type Watcher, watch } from "../attach/tail.js";
import { complain } from "../print.js";
import { describeDuration } from "../usage.js";
import type { Item } from "../view/merge.js";

/** Without a `level`, it asks for what the processes write anyway. Ctrl-C ends it early. */
export async function readProcesses(
  pid: number | undefined,
  ms: number,
  level: string | undefined,
  take: (item: Item) => void,
): Promise<void> {
  const replies = await (level === undefined
    ? askSome(pid, { command: "tail", list: "*=info", written: true })
    : attachTails(pid, [], level));
  if (replies.length === 0) return;
  const names = replies.map(({ answer }) => processName(answer)).join(", ");
  complain("patchlog", `Counting the entries of ${names} for ${describeDuration(ms)}.`);
  let lost = 0;
  const watcher: Watcher = {
    entry(entry, line) {
      entry.bytes = Buffer.byteLength(line) + 1;
      if (isLossNote(entry)) lost += Number(entry.fields.dropped);
      else if (entry.log !== OWN_LOG || entry.msg !== "A tail has attached") take(entry);
    },
    line: take,
    pause() {},
  };
  const stop = (): void => {
    for (const { socket } of replies) socket.destroy();
  };
  const timer = setTimeout(stop, ms);
  process.once("SIGINT", stop);
  await Promise.all(replies.map((reply) => watch(reply, pid === undefined, watcher)));
  clearTimeout(timer);
  process.off("SIGINT", stop);
  if (lost > 0) complain("warning", `${countEntries(lost)} came too fast to be counted.`);
}
