// Replays a startup cache of so many entries.
import { equal } from "node:assert/strict";
import { createManager } from "patchlog";

const { entries } = JSON.parse(process.argv[2]);
const manager = createManager();
manager.setStartup({ entries: entries + 1 });
const log = manager.getLog("app");
for (let n = 0; n < entries; n++) log.info("early");
let received = 0;
manager.appender("count", () => received++).connect("*");

const start = performance.now();
manager.flushLogCache();
const ms = performance.now() - start;

equal(received, entries);
console.log(JSON.stringify({ ms }));
