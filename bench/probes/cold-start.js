// From before the import to the first line in the file.
import { equal } from "node:assert/strict";
import { readFileSync } from "node:fs";

const { logger, path } = JSON.parse(process.argv[2]);
const start = performance.now();
const { getLog, write } = (await import(`../loggers/${logger}.js`)).open({ path, buffered: false });
write(getLog("app.a"), "first");
const ms = performance.now() - start;

equal(JSON.parse(readFileSync(path, "utf8")).msg, "first");
console.log(JSON.stringify({ ms }));
