// Starts the service, sends it a bounded load of its own, and ends.
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { appender, explain, override, shutdown, stats } from "patchlog";
import { server } from "./http.js";
import { setUpLogging } from "./logging.js";

Error.stackTraceLimit = 1;
const heading = (text) => console.log(`\n── ${text} ${"─".repeat(100 - text.length)}`);
const folder = mkdtempSync(join(tmpdir(), "patchlog-example-"));
const file = join(folder, "app.log");

heading("Logged on import, before any set-up, and replayed. app.db.* is routed to the file alone");
setUpLogging(file);
await once(server.listen(0, "127.0.0.1"), "listening");

let requests = 0;
async function get(path, more) {
  const headers = { "x-request-id": `r${++requests}`, "user-agent": "demo", ...more };
  await (await fetch(`http://127.0.0.1:${server.address().port}${path}`, { headers })).text();
  // The server may close its side a moment after the client has the answer.
  await delay(5);
}

heading("Each entry of a request has its id, and the secret is gone");
await get("/users/1");

heading("A request that fails brings out its own debug entries");
await get("/users/me");

heading("Follow one customer: debug entries for acme, and for nobody else");
// From a shell: patchlog set "app.*=debug" --where tenant=acme --appender display --for 10m
const undo = override("app.*=debug", { where: "tenant=acme", appender: "display" });
for (const tenant of ["acme", "globex"]) await get("/users/2", { "x-tenant": tenant });
undo();

heading("Rewired while running: the console is off for 200 requests, 10 at a time");
appender("display").disconnect("app.*");
for (let round = 0; round < 20; round++)
  await Promise.all(Array.from({ length: 10 }, (_, n) => get(`/users/${n % 3}`)));
console.log(`file: ${JSON.stringify(stats().file)}`);

heading("Where does a log go, and why? Ask");
console.log(String(explain("app.db.pool")));

server.close();
server.closeAllConnections();
await shutdown();

heading("The first line of the file");
console.log(readFileSync(file, "utf8").split("\n")[0]);
rmSync(folder, { recursive: true });
