// Asks a server with request logging and one without for the same thing, and compares all that they send.
import { createHash } from "node:crypto";
import http2 from "node:http2";
import net from "node:net";
import { expect, vi } from "vitest";

/** The body without its framing, since where chunks are cut depends on timing, and what follows the last chunk. */
function unchunk(text) {
  let [body, rest] = ["", text];
  while (/^[1-9a-f][\da-f]*\r\n/i.test(rest)) {
    const [size, start] = [Number.parseInt(rest, 16), rest.indexOf("\r\n") + 2];
    body += rest.slice(start, start + size);
    rest = rest.slice(start + size + 2);
  }
  return { body, tail: rest };
}

function parse(text) {
  const [whole = "", hints, head = ""] = /^((?:HTTP\/1.1 103.*?\r\n\r\n)*)(.*?)\r\n\r\n/s.exec(text) ?? [];
  const rest = text.slice(whole.length);
  const content = /^transfer-encoding: chunked/im.test(head) ? unchunk(rest) : { body: rest };
  return { status: Number(head.slice(9, 12)) || undefined, hints, lines: head.split("\r\n"), ...content };
}

function isComplete({ status, lines, body, tail }, method) {
  const length = lines.find((line) => /^content-length:/i.test(line))?.slice(15);
  if (method === "HEAD" || [101, 204, 304].includes(status)) return true;
  return length ? body.length >= Number(length) : /^0\r\n(.*\r\n)*\r\n$/.test(tail);
}

export function askHttp1(url, { method = "GET", headers, body = "" }) {
  const { port, host, pathname } = new URL(url);
  const all = { host, connection: "close", ...(body && { "content-length": body.length }), ...headers };
  const lines = Object.entries(all).map((pair) => `${pair.join(": ")}\r\n`);
  const socket = net.connect(port, "127.0.0.1").setEncoding("latin1");
  socket.write(`${method} ${pathname} HTTP/1.1\r\n${lines.join("")}\r\n${body}`);
  let text = "";
  socket.on("error", () => {});
  socket.on("data", (data) => {
    text += data;
    // Not every server closes the connection when it is asked to.
    if (text.includes("\r\n\r\n") && isComplete(parse(text), method)) socket.end();
  });
  return new Promise((resolve) => socket.on("close", () => resolve(parse(text))));
}

export function askHttp2(url, { method = "GET", headers, body }) {
  const { origin, pathname } = new URL(url);
  const session = http2.connect(origin);
  const stream = session.request({ ":method": method, ":path": pathname, ...headers }).setEncoding("latin1");
  const answer = { lines: [], body: "" };
  for (const event of ["headers", "response", "trailers"]) {
    stream.on(event, (received) => {
      if (event === "response") answer.status = received[":status"];
      answer.lines.push(...Object.entries(received).map((pair) => pair.join(": ")));
    });
  }
  stream.on("data", (data) => (answer.body += data)).on("error", () => {});
  stream.end(body);
  return new Promise((resolve) =>
    stream.on("close", () => {
      session.close();
      resolve({ ...answer, reset: stream.rstCode });
    }),
  );
}

const isId = (line) => /^x-request-id: (?!mine)/i.test(line);

const comparable = ({ lines, body, ...rest }, { anyCase }) => ({
  ...rest,
  lines: lines
    .filter((line) => !isId(line))
    .map((line) =>
      line.replace(/^(date):.*/i, "$1").replace(/^[\w-]+:/, (name) => (anyCase ? name.toLowerCase() : name)),
    ),
  body: body.length > 200 ? `${body.length} ${createHash("sha1").update(body).digest("hex")}` : body,
});

/**
 * Checks one row of a table. `servers` has the two URLs, a way to ask them, and `closing(id)`, which gives the `http`
 * fields of the entries for a request. `known` names what this row's entry or response has to go without.
 */
export async function compare(servers, name, row, known = {}) {
  const { bare, logged, closing, ask = askHttp1 } = servers;
  const init = row[1] ?? {};
  const id = crypto.randomUUID();
  const asked = { ...init, headers: { ...init.headers, "x-request-id": id } };
  const [expected, actual] = await Promise.all(
    [bare, logged].map((url) => ask(`${url}/${encodeURIComponent(name)}`, asked)),
  );
  expect(comparable(actual, servers)).toEqual(comparable(expected, servers));
  if (actual.status && known.id !== false)
    expect(actual.lines.filter(isId).map((line) => line.slice(14))).toEqual([id]);

  const entries = await vi.waitUntil(() => closing(id).length > 0 && closing(id), {
    timeout: 10_000,
    interval: 5,
  });
  expect(entries).toHaveLength(1);
  const [{ status, bytes, aborted, incomplete }] = entries;
  expect(aborted).toBeUndefined();
  if (!actual.status) expect([status, incomplete]).toEqual([500, true]);
  else if (known.status !== false) expect(status).toBe(actual.status);
  if (known.bytes !== false && !incomplete && status !== 101)
    expect(bytes ?? (known.everySize === false ? actual.body.length : "none")).toBe(actual.body.length);
}
