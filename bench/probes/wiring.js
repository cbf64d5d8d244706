// Adds exact and prefix rules one by one while logs are live, then has every log resolve its route.
import { equal } from "node:assert/strict";
import { createManager } from "patchlog";

const { rules, logs: logCount } = JSON.parse(process.argv[2]);
const manager = createManager({ cache: false });
let received = 0;

const start = performance.now();
const logs = Array.from({ length: logCount }, (_, n) =>
  manager.getLog(`svc${n % rules}.part${Math.floor(n / rules)}`),
);
const handle = manager.appender("count", () => received++);
for (let n = 0; n < rules; n++) handle.connect(n % 2 ? `svc${n}.*` : `svc${n}.part0`);
for (const log of logs) log.info("hello");
const ms = performance.now() - start;

equal(received, logCount / 2 + rules / 2);
console.log(JSON.stringify({ ms }));
