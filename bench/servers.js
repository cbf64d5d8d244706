// Loads real servers over loopback, with a bounded number of requests.
import { ok } from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { inScratch } from "./measure.js";

const [CONNECTIONS, REQUESTS_PER_TURN, WARM_UP_TURNS, TURNS] = [10, 3000, 4, 15];
const REQUEST = "GET /orders/7 HTTP/1.1\r\nHost: shop.example\r\nUser-Agent: bench/1\r\nAccept: */*\r\n\r\n";

/** Several at a time, so that the server is kept busy, and its time is not that of waking up. */
const PIPELINED = 10;

async function send(socket, count) {
  for (let sent = 0; sent < count; sent += PIPELINED) {
    socket.write(REQUEST.repeat(PIPELINED));
    await new Promise((resolve, reject) => {
      let answers = "";
      const take = (text) => {
        answers += text;
        if (answers.split("200 OK").length > PIPELINED)
          resolve(socket.off("data", take).off("close", reject));
      };
      socket.on("data", take).on("close", reject);
    });
  }
}

async function start(kind, path) {
  const child = fork(join(import.meta.dirname, "probes/server.js"), [JSON.stringify({ kind, path })]);
  const [port] = await once(child, "message");
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, "127.0.0.1").setNoDelay());
  return {
    async turn() {
      const began = performance.now();
      await Promise.all(sockets.map((socket) => send(socket, REQUESTS_PER_TURN / CONNECTIONS)));
      return { ms: performance.now() - began };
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
  // Those with a logger may still hold a buffer of 64 KiB, which is under 600 lines.
  for (const kind of kinds.filter((name) => /pino/i.test(name))) {
    const lines = readFileSync(join(dir, kind), "latin1").split("\n").length;
    ok(lines > (WARM_UP_TURNS + TURNS) * REQUESTS_PER_TURN - 600, `${kind} wrote only ${lines} lines`);
  }
  return turns.map((all) => all.slice(WARM_UP_TURNS));
}

const fast = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 10)];

/**
 * For each kind of server, its requests a second. What else the machine does only ever adds time, and here a
 * lot, so these are of the turn at the fastest tenth.
 */
export async function loadServers(rounds, kinds) {
  const races = [];
  while (races.length < rounds) races.push(await inScratch((dir) => race(dir, kinds)));
  return kinds.map((_, index) => {
    const turns = races.flatMap((result) => result[index]);
    return {
      rate: (REQUESTS_PER_TURN * 1000) / fast(turns.map(({ ms }) => ms)),
    };
  });
}
