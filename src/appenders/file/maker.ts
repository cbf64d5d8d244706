// Says who made a helper file, and whether that thread is still running.
import { readFileSync, readlinkSync } from "node:fs";
import { attempt, codeOf } from "../../values/thrown.js";

export interface Maker {
  /** Names the machine, boot and pid namespace in which `id` has a meaning. */
  readonly space: string;
  /** The kernel's thread id on Linux, where a terminated worker can so be told from its process; else the pid. */
  readonly id: number;
  /** When it started, in clock ticks, against an id that is used again. 0 if unknown. */
  readonly started: number;
}

function hash(text: string): string {
  let sum = 0n;
  for (const char of text) sum = BigInt.asUintN(48, sum * 1_000_003n + BigInt(char.codePointAt(0) as number));
  return sum.toString(36);
}

/** The state and start time in a /proc stat file. They follow the command's name, which may hold anything. */
function readStat(path: string): { id: number; zombie: boolean; started: number } | undefined {
  const text = attempt(() => readFileSync(path, "latin1"));
  if (!text) return undefined;
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return { id: Number.parseInt(text, 10), zombie: fields[0] === "Z", started: Number(fields[19]) };
}

let self: Maker | undefined;

export function currentMaker(): Maker {
  if (!self) {
    // A /proc that was mounted for another pid namespace tells of other ids.
    const hasProc = attempt(() => readlinkSync("/proc/self")) === String(process.pid);
    const stat = hasProc ? readStat("/proc/thread-self/stat") : undefined;
    const boot = attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "latin1"));
    const namespace = attempt(() => readlinkSync("/proc/self/ns/pid"));
    const space = hash(
      `${boot ?? attempt(() => process.getBuiltinModule("node:os").hostname())} ${namespace}`,
    );
    self = { space, id: stat?.id ?? process.pid, started: stat?.started ?? 0 };
  }
  return self;
}

/**
 * What can be seen of a maker from here. `likely` is an id that is in use, with no start time to tell by whom.
 * `unseen` is one in another container, or on another machine.
 */
export function lookUp({ space, id, started }: Maker): "running" | "likely" | "unseen" | "dead" {
  if (space !== currentMaker().space) return "unseen";
  try {
    process.kill(id, 0);
  } catch (error) {
    if (codeOf(error) === "ESRCH") return "dead";
  }
  const stat = started && currentMaker().started ? readStat(`/proc/${id}/task/${id}/stat`) : undefined;
  if (!stat) return "likely";
  return stat.started === started && !stat.zombie ? "running" : "dead";
}

/** Whether it has the id of this thread. Where there are no thread ids, that is the id of this process. */
export const hasOwnId = ({ space, id }: Maker): boolean =>
  space === currentMaker().space && id === currentMaker().id;
