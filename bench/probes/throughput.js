// Writes entries with one logger, for as long as its parent asks each time, and answers with the time it took.
import { ALL_SHAPES } from "../service-shapes.js";

/** Entries between two turns of the event loop, so that asynchronous loggers can write. */
const TURN = 500;

const { logger, module = `../loggers/${logger}.js`, shape: name, ...options } = JSON.parse(process.argv[2]);
const shape = ALL_SHAPES[name];
const opened = await (await import(module)).open(options, shape);
const { getLog, write, close, ready } = opened;
const logs = Array.from({ length: shape.logs ?? 1 }, (_, n) => getLog(`app.module${n}`, shape.bound));
let count = 0;
let peakBytes = 0;

function turn(from) {
  for (let n = from; n < from + TURN; n++) shape.call(write, logs, n, opened);
}

const isWriting = () => process.getActiveResourcesInfo().some((resource) => resource.startsWith("FSReq"));

process.on("message", async ({ ms = Infinity, entries = Infinity, last }) => {
  const [start, before] = [performance.now(), count];
  const usage = process.cpuUsage();
  for (; performance.now() - start < ms && count - before < entries; count += TURN) {
    turn(count);
    await new Promise(setImmediate);
    await ready?.();
    // Sampled, because the peak that the system reports may be the parent's.
    if (entries < Infinity) peakBytes = Math.max(peakBytes, process.memoryUsage.rss());
  }
  // No logger writes in another's time.
  while (isWriting()) await new Promise(setImmediate);
  if (last) await close();
  const { user, system } = process.cpuUsage(usage);
  process.send({
    ms: options.cpu ? (user + system) / 1000 : performance.now() - start,
    entries: count - before,
    count,
    peakBytes,
  });
});
process.send("ready");
