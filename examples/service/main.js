import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  appender,
  explain,
  flushLogCache,
  getLog,
  manipulateLogs,
  shutdown,
  toConsole,
  toFile,
} from "patchlog";
import { server } from "./http.js";

Error.stackTraceLimit = 2;
const heading = (text) => console.log(`\n── ${text} ${"─".repeat(96 - text.length)}`);
const folder = mkdtempSync(join(tmpdir(), "patchlog-example-"));
const dbFile = join(folder, "db.log");

heading("app.* goes to the console, but app.db.* to a file. The first line was logged before set-up");
appender("display", toConsole());
appender("dbfile", toFile(dbFile, { format: "json" }));
manipulateLogs("app.*").connectAppender("display");
manipulateLogs("app.db.*").disconnectAppender("display").connectAppender("dbfile");
flushLogCache();

await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = server.address();
const get = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
getLog("app.main").notice("listening", { port });
await get("/users/1");
await get("/users/7");

heading("Rewired while running: app.db.users now reaches the console too, from debug up");
appender("display").connect("app.db.users");
manipulateLogs("app.db.users").setLevel("debug");
await get("/users/2");
await get("/users/me");

heading("Why is app.db.pool not on the console? Ask");
console.log(String(explain("app.db.pool")));

heading("No rule mentions this log, so its warnings go to standard error instead of getting lost");
getLog("vendor.mailer").warn("certificate expires soon", { days: 3 });

server.close();
server.closeAllConnections();
await shutdown();

heading("Meanwhile, in db.log");
console.log(readFileSync(dbFile, "utf8").split("\n").slice(0, 3).join("\n"));
rmSync(folder, { recursive: true });
