// Counts how often a format runs for three appenders that have it.
import { devNull } from "node:os";
import { createManager, toFile } from "patchlog";

const ENTRIES = 1000;
const { appender, getLog } = createManager({ cache: false });
let calls = 0;
const format = () => String(++calls);
for (const name of ["a", "b", "c"])
  appender(name, toFile(devNull, { format, buffer: name === "b" })).connect("*");
for (let n = 0; n < ENTRIES; n++) getLog("app").info("m");
console.log(JSON.stringify({ perEntry: calls / ENTRIES }));
