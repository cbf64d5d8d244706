// A pattern of 20 stars against a name of 1,000 characters that it almost matches.
import { equal } from "node:assert/strict";
import { createManager } from "patchlog";

const { appender, getLog } = createManager({ cache: false });
const handle = appender("none", () => {});
// Another rule and log first, so that the time is not that of compiling the code.
handle.connect("*.other");
getLog("an.other").isEnabled("info");

gc();
const start = performance.now();
handle.connect(`${"*a".repeat(18)}*b*`);
const enabled = getLog("a".repeat(1000)).isEnabled("info");
const ms = performance.now() - start;

equal(enabled, false);
console.log(JSON.stringify({ ms }));
