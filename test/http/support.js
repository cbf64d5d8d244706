// Servers with request logging, and the entries that they write.
import { once } from "node:events";
import http from "node:http";
import net from "node:net";
import express from "express";
import { onTestFinished, vi } from "vitest";
import { logRequests } from "../../src/http/index.ts";
import { wiredManager } from "../support/manager.js";
import { serve } from "../support/network.js";

export const boom = () => {
  throw new Error("boom");
};

export const ignore = () => {};

export const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 5 });

/** A manager whose `logged(count)` gives the entries once there are that many. */
export function watchedManager() {
  const manager = wiredManager();
  const { entries } = manager.out;
  return { ...manager, logged: (count = 1) => until(() => entries.length >= count && entries) };
}

/** An entry in few words: its level, its message, who cut the request short, and its error. */
export const brief = ({ level, msg, fields: { http, err } }) =>
  [
    level,
    msg,
    http?.aborted && "aborted",
    http?.incomplete && "incomplete",
    err && `(${err.code ?? err.message ?? err})`,
  ]
    .filter(Boolean)
    .join(" ");

/** Serves `handler` behind the middleware. `arrived()` waits for the first request, and gives it and its response. */
export async function plainServer(handler, { module = http, serverOptions = {}, ...options } = {}) {
  const manager = watchedManager();
  const middleware = logRequests({ log: manager.log, ...options });
  const seen = [];
  const server = module.createServer(serverOptions, (req, res) =>
    middleware(req, res, () => seen.push({ req, res }) && handler(req, res)),
  );
  return { ...manager, middleware, server, url: await serve(server), arrived: () => until(() => seen[0]) };
}

export async function expressServer(options, create = express) {
  const manager = watchedManager();
  const app = create().set("env", "test");
  app.use(logRequests({ log: manager.log, ...options }));
  const server = http.createServer(app);
  return { ...manager, app, server, url: await serve(server) };
}

/** The status and text of an answer, or nothing if the connection breaks. */
export const get = (url, init) =>
  fetch(url, init)
    .then(async (response) => [response.status, await response.text()])
    .catch(ignore);

/** A connection that has sent `text`, and gathers what comes back as `received`. */
export async function connect(url, text = "GET / HTTP/1.1\r\nHost: a\r\n\r\n") {
  const socket = net.connect(new URL(url).port, "127.0.0.1").on("error", ignore);
  onTestFinished(() => socket.destroy());
  socket.received = "";
  socket.on("data", (data) => (socket.received += data));
  await once(socket, "connect");
  socket.write(text);
  return socket;
}
