// The cost of a call below the level, in a process that also logs.
import { devNull } from "node:os";
import { getHeapStatistics } from "node:v8";

const { logger, where } = JSON.parse(process.argv[2]);
const CALLS = where ? 10_000_000 : 50_000_000;
const { open } = await import(`../loggers/${logger}.js`);
const log = (await open({ path: devNull, buffered: true }, {})).getLog("app.a");
const fields = { id: 1 };

function calls(target, count) {
  for (let n = 0; n < count; n++) target.debug("not wanted", fields);
}

// Enabled calls share code with the disabled ones, and must not make those allocate.
for (let n = 0; n < 100_000; n++) log.info("wanted", fields);
for (let n = 0; n < 1000; n++) calls(log, 10_000);

const heap = () => getHeapStatistics().used_heap_size;
const growth = Array.from({ length: 21 }, () => {
  const before = heap();
  calls(log, 10_000);
  return heap() - before;
});
const bytes = Math.floor(growth.sort((a, b) => a - b)[10] / 10_000);

function measure() {
  const start = performance.now();
  for (let n = 0; n < CALLS; n += 10_000) calls(log, 10_000);
  console.log(JSON.stringify({ ns: ((performance.now() - start) * 1e6) / CALLS, bytes }));
}

// With `where`, the calls are made in the context of a customer that a narrow override is not for.
if (where) {
  const { override, withContext } = await import("patchlog");
  override("*=debug", { where });
  withContext({ request_id: "r1", tenant: "other" }, measure);
} else {
  measure();
}
