// Adds so many rules of some shapes, in which N stands for a number, then resolves ten logs for each rule.
import { equal } from "node:assert/strict";
import { createManager } from "patchlog";

const { rules, shapes = ["tenantN.*.db", "*.tenantN", "*.zoneN.*"] } = JSON.parse(process.argv[2]);
const patterns = Array.from({ length: rules }, (_, n) => shapes[n % shapes.length].replaceAll("N", n));
const manager = createManager({ cache: false });
let received = 0;
const handle = manager.appender("count", () => received++);

const start = performance.now();
for (const pattern of patterns) handle.connect(pattern);
const added = performance.now();
for (const pattern of patterns)
  for (let n = 0; n < 10; n++) manager.getLog(pattern.replaceAll("*", `part${n}`)).info("hello");
const resolved = performance.now();

equal(received, rules * 10);
console.log(JSON.stringify({ addMs: added - start, resolveMs: resolved - added }));
