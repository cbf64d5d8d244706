// The CPU time that logging adds to a request, in a server whose standard output is a pipe.
import { deepEqual, equal } from "node:assert/strict";
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, openSync } from "node:fs";
import { connect, Socket } from "node:net";
import { join } from "node:path";
import { inScratch, median } from "./measure.js";

const [CONNECTIONS, REQUESTS_PER_TURN, WARM_UP_TURNS, TURNS] = [32, 1600, 8, 15];
const LINES_PER_REQUEST = 3;
const REQUEST = Buffer.from(
  "GET /orders/7 HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench/1\r\nAccept: */*\r\n\r\n",
);

const SERVERS = {
  none: { logger: "none" },
  buffered: { logger: "patchlog", buffered: true },
  unbuffered: { logger: "patchlog", buffered: false },
  pinoAsync: { logger: "pino", destination: { sync: false, minLength: 4096 } },
  pinoSync: { logger: "pino", destination: { sync: true, minLength: 4096 } },
  pino: { logger: "pino" },
  floor: { logger: "floor" },
};

/** One request at a time. An answer is small enough to come in one piece. */
const send = (socket, count) =>
  new Promise((resolve, reject) => {
    let left = count;
    const take = () =>
      --left > 0 ? socket.write(REQUEST) : resolve(socket.off("data", take).off("close", reject));
    socket.on("data", take).on("close", reject).write(REQUEST);
  });

/** A real pipe, which is read as it fills. Node's own for a child is a socket. */
function openPipe(path) {
  execFileSync("mkfifo", [path]);
  const reader = new Socket({
    fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK),
    writable: false,
  });
  const pipe = { fd: openSync(path, "w"), lines: 0, start: "", closed: once(reader, "close") };
  reader.on("data", (chunk) => {
    if (pipe.start.length < 4096) pipe.start += chunk;
    for (let at = chunk.indexOf(0x0a); at >= 0; at = chunk.indexOf(0x0a, at + 1)) pipe.lines++;
  });
  return pipe;
}

/** Every line must have arrived, and a request's must say the same whoever wrote them. */
function verify(name, { lines, start }, requests) {
  if (name === "none") return;
  equal(lines, requests * LINES_PER_REQUEST, `${name} wrote ${lines} lines for ${requests} requests`);
  if (name === "floor") return;
  const first = start
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
  const [loaded, placed, closing] = first.filter(({ request_id }) => request_id === first[0].request_id);
  deepEqual(
    [loaded.service, loaded.user.password, placed.total, closing.msg, closing.http.userAgent],
    ["shop", "[Redacted]", 59.9, "GET /orders/7 200", "bench/1"],
  );
}

async function start(dir, name, { execArgv = [], ...options }) {
  const pipe = openPipe(join(dir, name));
  const child = fork(join(import.meta.dirname, "probes/service.js"), [JSON.stringify(options)], {
    stdio: ["ignore", pipe.fd, "inherit", "ipc"],
    env: { ...process.env, PATCHLOG_ATTACH_DIR: join(dir, "sockets") },
    execArgv,
  });
  closeSync(pipe.fd);
  const [port] = await once(child, "message");
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, "127.0.0.1").setNoDelay());
  const cpu = async () => child.send("cpu") && (await once(child, "message"))[0];
  await send(sockets[0], 1);
  let requests = 1;
  return {
    /** Resolves to the microseconds for each request. */
    async turn() {
      const before = await cpu();
      await Promise.all(sockets.map((socket) => send(socket, REQUESTS_PER_TURN / CONNECTIONS)));
      requests += REQUESTS_PER_TURN;
      return ((await cpu()) - before) / REQUESTS_PER_TURN;
    },
    async stop() {
      for (const socket of sockets) socket.destroy();
      child.disconnect();
      await pipe.closed;
      verify(name, pipe, requests);
    },
  };
}

/** One round, with new processes: for each server, the microseconds that it takes for a request beyond `none`. */
export const race = (servers = SERVERS) =>
  inScratch(async (dir) => {
    const running = [];
    for (const [name, options] of Object.entries(servers)) running.push(await start(dir, name, options));
    const turns = [];
    for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++) {
      turns.push([]);
      for (const server of running) turns[turn].push(await server.turn());
    }
    for (const server of running) await server.stop();
    const added = (index) => median(turns.slice(WARM_UP_TURNS).map((micros) => micros[index] - micros[0]));
    return Object.fromEntries(Object.keys(servers).map((name, index) => [name, added(index)]));
  });

/** Keeps this process and its children on one core, and returns the function that ends that. */
export function pin() {
  const taskset = (...args) => execFileSync("taskset", [...args, `${process.pid}`], { encoding: "utf8" });
  try {
    const cores = taskset("-cp").trim().split(" ").at(-1);
    taskset("-acp", cores.match(/\d+$/)[0]);
    return () => taskset("-acp", cores);
  } catch (cause) {
    throw new Error(
      "The headline needs Linux's taskset: on several cores, its figures swing by a factor of six.",
      { cause },
    );
  }
}

/** Rows of what is measured, the microseconds of each side, the ratios of the rounds, and the goal. */
export async function measureHeadline(rounds) {
  const unpin = pin();
  const races = [];
  while (races.length < rounds) races.push(await race());
  unpin();
  const of = (name) => races.map((added) => added[name]);
  const row = (what, ours, theirs, goal) => ({
    what,
    ours: median(ours),
    theirs: median(theirs),
    ratios: ours.map((micros, round) => theirs[round] / micros),
    goal,
  });
  const bufferedPino = median(of("pinoSync")) < median(of("pinoAsync")) ? of("pinoSync") : of("pinoAsync");
  return [
    row("With `buffer: true`, against buffered pino", of("buffered"), bufferedPino, 3),
    row("The default, against pino's default", of("unbuffered"), of("pino"), 1.6),
    { what: "The floor: a context, an id, and prepared bytes in batches", ours: median(of("floor")) },
  ];
}
