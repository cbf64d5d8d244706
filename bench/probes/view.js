// Pipes so many bytes of pino's lines through a viewer, and counts the entries that it shows, or that `top` has counted.
import { equal } from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";

const { args, bytes } = JSON.parse(process.argv[2]);
const line = (id) =>
  `${JSON.stringify({ level: 30, time: 1767323045678 + id, pid: 7, hostname: "box", name: "app.http", method: "GET", path: "/api/users", status: 200, id, msg: "request completed!" })}\n`;
const chunk = Buffer.from(Array.from({ length: 5000 }, (_, id) => line(id)).join(""));
const chunks = Math.round(bytes / chunk.length);
const reportPeak = `data:text/javascript,let peak = 0;
  setInterval(() => { peak = Math.max(peak, process.memoryUsage.rss()); }, 20).unref();
  process.on("exit", () => console.error(peak));`;

const start = performance.now();
const viewer = spawn(process.execPath, ["--import", reportPeak, ...args], {
  env: { ...process.env, FORCE_COLOR: "0" },
});
const stderr = text(viewer.stderr);
let shown = 0;
const rows = args.includes("top") && text(viewer.stdout);
if (!rows)
  viewer.stdout.on("data", (output) => {
    for (let at = output.indexOf("!"); at >= 0; at = output.indexOf("!", at + 1)) shown++;
  });
for (let n = 0; n < chunks; n++) if (!viewer.stdin.write(chunk)) await once(viewer.stdin, "drain");
viewer.stdin.end();
await once(viewer, "close");
if (rows) for (const row of (await rows).trim().split("\n")) shown += JSON.parse(row).entries;
const rate = (shown * 1000) / (performance.now() - start);

equal(shown, chunks * 5000);
console.log(JSON.stringify({ rate, peakBytes: Number(await stderr) }));
