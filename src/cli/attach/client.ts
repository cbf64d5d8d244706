// Finds this user's processes that allow attaching, and asks them.

import { existsSync } from "node:fs";
import { connect, type Socket } from "node:net";
import {
  checkFolder,
  checkSystem,
  pidInName,
  removeDead,
  socketFolder,
  socketsIn,
} from "../../attach/folder.js";
import type { AttachAnswer, AttachRequest } from "../../attach/protocol.js";
import { mismatch, PROTOCOL_VERSION, readLine } from "../../attach/protocol.js";
import { describe } from "../../checks/wording.js";
import { attempt, codeOf, messageOf } from "../../values/thrown.js";
import { complain } from "../print.js";
import { UsageError } from "../usage.js";

const PATIENCE_MS = 10_000;

export interface Reply {
  readonly answer: AttachAnswer;
  /** What comes after the answer. */
  readonly socket: Socket;
}

function inWordsOfCommand(error: string): string {
  const lacked = /has no option "(where|appender)"/.exec(error)?.[1];
  return lacked ? `Its patchlog is too old for --${lacked}, so nothing was changed.` : error;
}

/** Nothing if the process is dead. */
async function ask(path: string, request: AttachRequest): Promise<Reply | undefined> {
  const isChange = request.command === "set" || request.command === "reset";
  const later = isChange
    ? " The change may still take effect when it goes on; patchlog explain --pid shows whether it has."
    : "";
  const socket = connect(path).setTimeout(PATIENCE_MS, () =>
    socket.destroy(
      new Error(`It has not answered for ${PATIENCE_MS / 1000} s. Its event loop may be blocked.${later}`),
    ),
  );
  socket.write(`${JSON.stringify({ version: PROTOCOL_VERSION, ...request })}\n`);
  try {
    const line = await readLine(socket, "answer");
    const answer = attempt(() => JSON.parse(line) as AttachAnswer);
    if (answer?.version !== PROTOCOL_VERSION) throw new Error(mismatch(answer?.version, "The process"));
    if (request.command === "tail" && answer.error?.includes('no option "written"')) {
      socket.destroy();
      complain(
        "warning",
        `${processName(answer)}: Its patchlog is too old to tell what it writes, so this takes ${request.list}.`,
      );
      return await ask(path, { ...request, written: undefined });
    }
    if (answer.error) throw new Error(inWordsOfCommand(answer.error));
    for (const warning of answer.warnings ?? []) complain("warning", `${processName(answer)}: ${warning}`);
    return { answer, socket: request.command === "tail" ? socket.setTimeout(0) : socket.destroy() };
  } catch (error) {
    socket.destroy();
    if (codeOf(error) === "ECONNREFUSED") removeDead(path);
    else if (codeOf(error) !== "ENOENT") throw error;
    return undefined;
  }
}

const howToAllow = (): string =>
  `Start it with PATCHLOG_ATTACH=1, or call allowAttach() in it. Run this as the same user, with the same PATCHLOG_ATTACH_DIR; this looked in ${socketFolder()}.`;

export function parsePid(text: string | undefined): number | undefined {
  if (text !== undefined && !/^[1-9]\d*$/.test(text))
    throw new UsageError(`--pid takes a process id; got ${describe(text)}.`);
  return text === undefined ? undefined : Number(text);
}

/** Asks every process, or the one with this pid. One that fails is reported, and the others go on. Nothing if there is none. */
async function askAll(pid: number | undefined, request: AttachRequest): Promise<Reply[] | undefined> {
  checkSystem();
  const folder = socketFolder();
  if (!existsSync(folder)) return undefined;
  checkFolder(folder);
  let failures = 0;
  const askOne = async (path: string): Promise<Reply | undefined> => {
    try {
      // A socket with a name of the application's choosing has to be asked whose it is.
      const isWanted =
        pid === undefined || pid === (pidInName(path) ?? (await ask(path, { command: "ps" }))?.answer.pid);
      return isWanted ? await ask(path, request) : undefined;
    } catch (error) {
      failures++;
      process.exitCode = 1;
      complain("patchlog", `${pidInName(path) ?? path}: ${messageOf(error)}`);
      return undefined;
    }
  };
  const replies = (await Promise.all(socketsIn(folder).map(askOne))).filter((reply) => reply !== undefined);
  return replies.length + failures > 0 ? replies.sort((a, b) => a.answer.pid - b.answer.pid) : undefined;
}

/** Like `askAll`, but there must be a process. */
export async function askSome(pid: number | undefined, request: AttachRequest): Promise<Reply[]> {
  const replies = await askAll(pid, request);
  if (replies) return replies;
  throw new Error(`No process ${pid ? `with the pid ${pid} ` : ""}allows attaching. ${howToAllow()}`);
}

/** A process, or one of its threads. */
export const processName = ({ pid, thread }: AttachAnswer): string =>
  thread ? `${pid}/${thread}` : `${pid}`;
