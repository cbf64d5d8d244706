// The service of the storm. It logs numbered entries to a shared file and a ring, and says what it did on standard output.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { appender, flushLogCache, getLog, onError, stats, toFile, toRingFile } from "patchlog";

const { run, ring, ringSize, buffer, entries, fatalStep, share } = JSON.parse(process.argv[2]);
const { writeSync } = fs;
const say = (...words) => writeSync(1, `${JSON.stringify(words)}\n`);

// Every call that patchlog makes to the file system is a step, and one of them is the last.
let steps = 0;
const isFatal = () => ++steps === fatalStep;
const die = () => process.kill(process.pid, "SIGKILL");
const before = (real) => Object.assign((...args) => (isFatal() ? die() : real(...args)), real);
const CALLS = "open close read readdir stat lstat fstat rename unlink rm utimes fchmod fdatasync";
for (const name of CALLS.split(" ")) fs[`${name}Sync`] = before(fs[`${name}Sync`]);
process.dlopen = before(process.dlopen);
fs.writeSync = (fd, bytes, offset, length, position) => {
  const appends = position === undefined;
  const fatal = isFatal();
  try {
    // A kill cuts a write short between two pages, so a header is written whole or not at all.
    const part = fatal && (appends || length > 4096) ? Math.floor(length * share) : length;
    return writeSync(fd, bytes, offset, part, position);
  } catch (error) {
    if (appends) say("refused");
    throw error;
  } finally {
    if (fatal) die();
  }
};
syncBuiltinESMExports();

onError(({ message }) => say("error", message));
const rotate = { size: "200KB", gzip: true };
appender("file", toFile("disk/app.log", { format: "json", buffer, rotate })).connect("*");
appender("ring", toRingFile(`disk/${ring}`, { size: ringSize })).connect("*");
flushLogCache();
say("started");

const log = getLog("app");
for (let n = 0; n < entries; n++) {
  log.info("entry", { padding: "x".repeat(n % 60), run, n });
  const { file, ring } = stats();
  say("logged", n + 1, file.dropped, ring.dropped);
  if (n % 50 === 49) await new Promise((resolve) => setTimeout(resolve, 1));
}
