// Three services share a rotating log. They are killed at any moment and started again, while the disk fills and frees.
// The seed, which STORM_SEED replaces, fixes what is done to each run. How the runs interleave is up to the machine.
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { endLeases, entriesInRing } from "../../support/crashes.js";
import { allLines, hiddenFiles } from "../../support/files.js";
import { createProject, parseLines } from "../../support/project.js";
import { hasNamespaces, limitedDisk, smallDisk } from "./disk.js";

const SEED = Number(process.env.STORM_SEED ?? 25);
const RUNS_EACH = 50;
const ENTRIES = 1000;
const MAPPED = { mapped: true, bytes: 4096, ms: 1e6 };
/** No more entries than this fit in that buffer. */
const MAX_BUFFERED = 50;

const SERVICES = [
  { name: "a", buffer: MAPPED, flags: [] },
  { name: "b", buffer: MAPPED, flags: [] },
  { name: "without-koffi", buffer: false, flags: ["--no-addons"] },
];

const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const oneOf = (...values) => between(0, values.length - 1).map((index) => values[index]);
const PLAN = fc.record({
  inContainer: oneOf(true, false),
  ringSize: oneOf(16_384, 16_384, 16_384, 65_536),
  // It kills itself at a step of start-up or a later one, or is killed from outside after so many entries.
  fatalStep: fc.oneof(between(1, 90), between(90, 400), fc.constant(undefined)),
  share: oneOf(0, 0.3, 0.77, 1),
  killAfter: between(1, ENTRIES),
  atStart: oneOf("fill", "free", "free", undefined, undefined, undefined),
  midway: oneOf("fill", "free", "free", undefined, undefined, undefined),
});

/** Runs a service once, and gives what it said. */
async function runOnce(disk, service, run, plan) {
  const { inContainer, killAfter, atStart, midway, ...given } = plan;
  const settings = { entries: ENTRIES, ...given, run, ring: `${service.name}.ring`, buffer: service.buffer };
  disk[atStart]?.();
  const args = [...service.flags, "service.mjs", JSON.stringify(settings)];
  const { child, until, done } = disk.node(args, { inContainer });
  const after = (count, action) => until(`["logged",${count},`).then(action, () => {});
  after(Math.ceil(killAfter / 2), () => disk[midway]?.());
  after(killAfter, () => child.kill("SIGKILL"));
  const { stdout, stderr, code, signal } = await done;
  // The shell of a container reports the kill.
  const ending = { run, stderr: stderr.replace("Killed\n", ""), end: signal ?? code };
  expect(ending).toEqual({ run, stderr: "", end: expect.toBeOneOf([0, 137, "SIGKILL"]) });

  const said = parseLines(stdout);
  const last = said.findLastIndex(([word]) => word === "logged");
  const [, logged = 0, dropped = 0, droppedByRing = 0] = said[last] ?? [];
  // The disk refused a batch, and the service had no time left to say how many entries that cost.
  const lostBatch = service.buffer && said.slice(last + 1).some(([word]) => word === "refused");
  return {
    run,
    started: said.some(([word]) => word === "started"),
    errors: said.flatMap(([word, message]) => (word === "error" ? message : [])),
    logged,
    dropped,
    droppedByRing,
    mayHaveDropped: lostBatch ? MAX_BUFFERED : 0,
  };
}

function checkRing(disk, service, { run, logged, droppedByRing, errors }) {
  const path = join(disk.dir, `${service.name}.ring`);
  const ringErrors = errors.filter((message) => message.includes('"ring"'));
  // With locks, only a full disk keeps a service from its ring.
  if (service.buffer) expect(ringErrors.filter((message) => !/ENOSPC|EFBIG/.test(message))).toEqual([]);
  if (droppedByRing > 0) expect(ringErrors, run).not.toEqual([]);
  if (logged === 0 || !existsSync(path) || statSync(path).size === 0)
    return expect(droppedByRing).toBe(logged);
  const entries = parseLines(entriesInRing(path).join("")).filter(({ msg }) => msg === "entry");
  expect(new Set(entries.map((entry) => `${entry.run} ${entry.n}`)).size, run).toBe(entries.length);
  if (droppedByRing > 0) return;
  const own = entries.filter((entry) => entry.run === run).map(({ n }) => n);
  expect(own, run).toEqual(own.map((_, index) => own[0] + index));
  expect(own.at(-1), run).toBeGreaterThanOrEqual(logged - 1);
  expect(own.length, run).toBeGreaterThanOrEqual(Math.min(logged, 80));
}

/** The numbers of each run's entries. One may follow a line that a kill or the full disk has cut short. */
function numbersByRun(dir) {
  const numbers = new Map();
  for (const line of allLines(dir))
    for (const [, run, n] of line.matchAll(/\{"time":[^{]*"run":"([^"]+)","n":(\d+)\}/g))
      (numbers.get(run) ?? numbers.set(run, []).get(run)).push(Number(n));
  return numbers;
}

test(`every start succeeds, and each entry is in the log once or counted as dropped (seed ${SEED})`, async () => {
  const project = createProject({ "service.mjs": readFileSync(new URL("service.js", import.meta.url)) });
  const disk = hasNamespaces() ? await smallDisk(project, 16 << 20) : limitedDisk(project);
  const runs = [];
  const serve = async (service, index) => {
    for (const [round, plan] of fc.sample(PLAN, { seed: SEED * 10 + index, numRuns: RUNS_EACH }).entries()) {
      const result = await runOnce(disk, service, `${service.name}-${round}`, plan);
      checkRing(disk, service, result);
      runs.push(result);
    }
  };
  await Promise.all(SERVICES.map(serve));

  // The calm: there is room, the leases of dead containers are over, and each service runs to its end.
  disk.free();
  endLeases(disk.dir);
  for (const service of SERVICES) {
    const calm = await runOnce(disk, service, `${service.name}-calm`, {
      ringSize: 16_384,
      killAfter: Infinity,
    });
    expect(calm).toMatchObject({ logged: ENTRIES, dropped: 0, droppedByRing: 0, errors: [] });
    checkRing(disk, service, calm);
    runs.push(calm);
  }
  expect(hiddenFiles(disk.dir)).toEqual([]);

  const numbers = numbersByRun(disk.dir);
  for (const { run, logged, dropped, mayHaveDropped, errors } of runs) {
    const found = numbers.get(run) ?? [];
    expect(found.length - new Set(found).size, `doubled in ${run}`).toBe(0);
    const missing = logged - found.filter((n) => n < logged).length;
    expect(missing, `missing from ${run}`).toBeGreaterThanOrEqual(dropped);
    expect(missing, `missing from ${run}`).toBeLessThanOrEqual(dropped + mayHaveDropped);
    if (dropped > 0) expect(errors.join(), run).toMatch(/"file".*(ENOSPC|EFBIG)/);
  }
  // The storm did reach start-up, and the disk was full.
  expect(runs.some(({ started }) => !started)).toBe(true);
  expect(runs.some(({ dropped }) => dropped > 0)).toBe(true);
}, 600_000);
