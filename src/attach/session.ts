// Serves the connections of one socket.

import { writeSync } from "node:fs";
import type { Socket } from "node:net";
import { threadId } from "node:worker_threads";
import { fail } from "../checks/options.js";
import { failAsTooOld } from "../checks/version.js";
import type { Hub } from "../contract/hub.js";
import type { Patches } from "../contract/owner.js";
import { overview } from "../manager/overview.js";
import type { CoreManager } from "../manager/types.js";
import { idleTimer } from "../process/exit.js";
import { codeOf, messageOf } from "../values/thrown.js";
import type { AttachAnswer, AttachRequest } from "./protocol.js";
import { MAX_REQUEST_BYTES, PROTOCOL_VERSION, parseRequest, readLine } from "./protocol.js";
import { descriptorOf, openTail } from "./tail.js";
import { obstacles, unmatched } from "./warnings.js";

const MAX_TAILS = 8;
/** How long a request may take to arrive, and its answer to be read. */
const PATIENCE_MS = 5000;

/** Whether the command has given up, as it does while this process is blocked. An empty write tells, and sends nothing. */
function hasLeft(socket: Socket): boolean {
  const fd = descriptorOf(socket);
  try {
    if (fd >= 0) writeSync(fd, new Uint8Array(1), 0, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "EPIPE";
  }
}

export class Sessions {
  readonly #sockets = new Set<Socket>();
  #tails = 0;

  constructor(
    private readonly manager: CoreManager,
    private readonly patches: Patches,
    private readonly levels: Hub["levels"],
  ) {}

  serve(socket: Socket): void {
    this.#sockets.add(socket);
    socket
      .unref()
      .on("error", () => socket.destroy())
      .on("close", () => this.#sockets.delete(socket));
    const line = (answer: Partial<AttachAnswer>): string =>
      `${JSON.stringify({ version: PROTOCOL_VERSION, pid: process.pid, thread: threadId, ...answer })}\n`;
    const reply = (answer: Partial<AttachAnswer>): void => {
      socket.end(line(answer), () => socket.destroy());
      idleTimer(() => socket.destroy(), PATIENCE_MS);
    };
    const timer = idleTimer(() => reply({ error: "The request did not arrive in time." }), PATIENCE_MS);
    readLine(socket, "request", MAX_REQUEST_BYTES)
      .finally(() => clearTimeout(timer))
      .then((text) => {
        if (!socket.resume().writable || hasLeft(socket)) return void socket.destroy();
        const request = parseRequest(text);
        if (request.command === "tail")
          this.#startTail(socket, request, line({ warnings: this.#unmatched(request.list) }));
        else reply(this.#answer(request));
      })
      .catch((error) => reply({ error: messageOf(error) }));
  }

  closeAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #answer(request: AttachRequest): Partial<AttachAnswer> {
    switch (request.command) {
      case "set":
        return this.#set(request);
      case "reset":
        return { ended: this.patches.endOverrides() };
      case "explain":
        return request.names.length > 0
          ? { explanations: request.names.map((name) => String(this.manager.explain(name))) }
          : this.#explainAll();
      default:
        return {
          title: process.argv[1] ?? process.title,
          stats: this.manager.stats(),
          overrides: this.patches.overrides?.(),
        };
    }
  }

  #unmatched(list: string): string[] {
    const used = this.patches.usedLogs?.();
    return used ? unmatched(this.levels, list, used) : [];
  }

  #set({ command: _, list, ...options }: Extract<AttachRequest, { command: "set" }>): Partial<AttachAnswer> {
    const used = this.patches.usedLogs?.().names ?? [];
    const warnings = [
      ...this.#unmatched(list),
      ...obstacles(this.levels, { list, ...options }, used, this.manager.explain),
    ];
    this.patches.override(list, options);
    return { warnings };
  }

  #explainAll(): Partial<AttachAnswer> {
    const { names, isPartial } = this.patches.usedLogs?.() ?? failAsTooOld("The list of a process's logs");
    return {
      explanations: [
        names.length > 0 ? overview(names.toSorted(), this.manager.explain) : "No log has been used yet.",
      ],
      warnings: isPartial
        ? [`These are the first ${names.length} logs that the process used. Name any other to see it.`]
        : [],
    };
  }

  #startTail(
    socket: Socket,
    { list, written }: { list: string; written?: boolean | undefined },
    greeting: string,
  ): void {
    if (this.#tails >= MAX_TAILS) fail(`${MAX_TAILS} tails are attached already.`);
    const tail = openTail(socket);
    socket.once("close", tail.close);
    const untap = this.patches.tap(list, tail.write, written === true);
    this.#tails++;
    socket.write(greeting);
    this.patches.note("A tail has attached", { list });
    socket
      .on("end", () => socket.destroy())
      .once("close", () => {
        untap();
        this.#tails--;
        this.patches.note("A tail has ended", { list });
      });
  }
}
