// Loads real servers over loopback, with a bounded number of requests.
import { ok } from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { inScratch, median } from "./measure.js";

const [CONNECTIONS, REQUESTS_PER_TURN, WARM_UP_TURNS, TURNS] = [20, 3000, 3, 8];
const REQUEST = "GET /orders/7 HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench/1\r\nAccept: */*\r\n\r\n";

/** Sends requests one after the other. The answers are so short that each comes in one piece. */
async function send(socket, count) {
  for (let n = 0; n < count; n++) {
    socket.write(REQUEST);
    const [answer] = await once(socket, "data");
    ok(answer.includes("200 OK"), `the server answered ${answer}`);
  }
}

async function start(kind, path) {
  const child = fork(join(import.meta.dirname, "probes/server.js"), [JSON.stringify({ kind, path })]);
  const [port] = await once(child, "message");
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, "127.0.0.1").setNoDelay());
  const cpu = async () => child.send("cpu") && (await once(child, "message"))[0];
  return {
    async turn() {
      const [before, began] = [await cpu(), performance.now()];
      await Promise.all(sockets.map((socket) => send(socket, REQUESTS_PER_TURN / CONNECTIONS)));
      return { ms: performance.now() - began, micros: (await cpu()) - before };
    },
    stop() {
      for (const socket of sockets) socket.destroy();
      child.kill();
    },
  };
}

async function race(dir, kinds) {
  const servers = await Promise.all(kinds.map((kind) => start(kind, join(dir, kind))));
  const turns = kinds.map(() => []);
  try {
    for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++)
      for (const [index, server] of servers.entries()) turns[index].push(await server.turn());
  } finally {
    for (const server of servers) server.stop();
  }
  // The first has no logger. The others may hold a last few lines in their buffers.
  for (const kind of kinds.slice(1)) {
    const lines = readFileSync(join(dir, kind), "latin1").split("\n").length;
    ok(lines > (WARM_UP_TURNS + TURNS) * REQUESTS_PER_TURN - 100, `${kind} wrote only ${lines} lines`);
  }
  return turns.map((all) => all.slice(WARM_UP_TURNS));
}

/** For each kind of server, the median turn's requests a second, and microseconds of its CPU time for each. */
export async function loadServers(rounds, kinds) {
  const races = [];
  while (races.length < rounds) races.push(await inScratch((dir) => race(dir, kinds)));
  return kinds.map((_, index) => {
    const turns = races.flatMap((result) => result[index]);
    return {
      rate: (REQUESTS_PER_TURN * 1000) / median(turns.map(({ ms }) => ms)),
      micros: median(turns.map(({ micros }) => micros)) / REQUESTS_PER_TURN,
    };
  });
}
