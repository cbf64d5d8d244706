// Writes `count` entries with one logger, and prints the entries per second, the final flush included.
import { SHAPES } from "../shapes.js";

/** Entries between two turns of the event loop, so that asynchronous loggers can write. */
const TURN = 1000;

const { logger, shape: name, count, ...options } = JSON.parse(process.argv[2]);
const shape = SHAPES[name];
const { open } = await import(`../loggers/${logger}.js`);
const { getLog, write, close, ready } = await open(options);
const logs = Array.from({ length: shape.logs ?? 1 }, (_, n) => getLog(`app.module${n}`, shape.bound));

function turn(from) {
  for (let n = from; n < from + TURN; n++) shape.call(write, logs, n);
}

const start = performance.now();
for (let n = 0; n < count; n += TURN) {
  turn(n);
  await new Promise(setImmediate);
  await ready?.();
}
await close();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ rate: count / seconds, peakBytes: process.resourceUsage().maxRSS * 1024 }));
