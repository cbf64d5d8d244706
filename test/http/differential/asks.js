// What a row of a table may ask of its handler, and how a server finds the row.

export const HEAD = { method: "HEAD" };
export const RANGE = { headers: { range: "bytes=2-9" } };
export const POST = { method: "POST", body: "x".repeat(100_000) };
export const UPGRADE = {
  headers: {
    connection: "Upgrade",
    upgrade: "websocket",
    "sec-websocket-version": "13",
    "sec-websocket-key": "AAAAAAAAAAAAAAAAAAAAAA==",
  },
};

/** The handler that a request's path names. */
export function pick(table, url) {
  return [table[decodeURIComponent(url.split("/").at(-1))]].flat()[0];
}
