// Writes entries with one logger: first to warm up, then for the time that counts, with the final flush.
import { SHAPES } from "../shapes.js";

/** Entries between two turns of the event loop, so that asynchronous loggers can write. */
const TURN = 1000;
const [WARM_UP_MS, MEASURED_MS] = [300, 700];

const {
  logger,
  module = `../loggers/${logger}.js`,
  shape: name,
  entries,
  ...options
} = JSON.parse(process.argv[2]);
const shape = SHAPES[name];
const { getLog, write, close, ready } = await (await import(module)).open(options);
const logs = Array.from({ length: shape.logs ?? 1 }, (_, n) => getLog(`app.module${n}`, shape.bound));
let count = 0;

function turn(from) {
  for (let n = from; n < from + TURN; n++) shape.call(write, logs, n);
}

async function writeWhile(goOn) {
  for (const start = performance.now(); goOn(performance.now() - start); count += TURN) {
    turn(count);
    await new Promise(setImmediate);
    await ready?.();
  }
}

await writeWhile((ms) => !entries && ms < WARM_UP_MS);
const [start, before] = [performance.now(), count];
await writeWhile((ms) => (entries ? count < entries : ms < MEASURED_MS));
await close();
const rate = ((count - before) * 1000) / (performance.now() - start);
console.log(JSON.stringify({ rate, count, peakBytes: process.resourceUsage().maxRSS * 1024 }));
