// From before the import to the first line in the file. Nothing else is loaded before, as a logger may need it too.
const { logger, path } = JSON.parse(process.argv[2]);
const start = performance.now();
const { open } = await import(`../loggers/${logger}.js`);
const { getLog, write } = await open({ path, buffered: false }, {});
write(getLog("app.a"), "first");
const ms = performance.now() - start;

const [{ equal }, { readFileSync }] = await Promise.all([import("node:assert/strict"), import("node:fs")]);
equal(JSON.parse(readFileSync(path, "utf8")).msg, "first");
console.log(JSON.stringify({ ms }));
