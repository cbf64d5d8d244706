// Each section measures some of the library's own properties, and gives rows.
import { rmSync } from "node:fs";
import { devNull } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { esbuild as plugin } from "patchlog/plugin";
import { lead } from "./files.js";
import { inScratch, medians, probe } from "./measure.js";
import { atLeast, atMost } from "./rows.js";
import { startLogger, throughputs } from "./throughput.js";

const ROOT = join(import.meta.dirname, "..");
const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;
const five = (options) => ({ logger: "patchlog", shape: "five", buffered: true, ...options });

/** For each mode, its name and the throughput of the second settings against that of the first. */
async function inBothModes(rounds, first, second) {
  const rates = await throughputs(
    rounds,
    [true, false].flatMap((buffered) => [first, second].map((options) => five({ ...options, buffered }))),
  );
  return ["buffered", "unbuffered"].map((mode, index) => [mode, rates[2 * index + 1] / rates[2 * index]]);
}

export function fileTargets({ message, five: fiveFields, ...others }) {
  const against = (rates, mode) => rates[mode].patchlog / rates[mode].pino;
  const leads = Object.values(others).flatMap((rates) => [lead(rates.buffered), lead(rates.unbuffered)]);
  return [
    message && atLeast("A message alone, buffered, against pino", against(message, "buffered"), 3),
    fiveFields && atLeast("Five fields, buffered, against pino", against(fiveFields, "buffered"), 3),
    message && atLeast("A message alone, unbuffered, against pino", against(message, "unbuffered"), 1.5),
    fiveFields && atLeast("Five fields, unbuffered, against pino", against(fiveFields, "unbuffered"), 1.5),
    leads.length > 0 &&
      atLeast("The other shapes in both modes: the least lead over any peer", Math.min(...leads), 1),
  ].filter(Boolean);
}

export const TARGETS = {
  disabled(rounds) {
    const run = (logger) => probe("disabled", { logger });
    const [ours, pino, narrow] = medians(rounds, [
      () => run("patchlog").ns,
      () => run("pino").ns,
      () => probe("disabled", { logger: "patchlog", where: "tenant=acme" }).ns,
    ]);
    const { bytes } = run("patchlog");
    const figure = `${ours.toFixed(1)} ns against ${pino.toFixed(1)} ns, ${bytes} bytes`;
    return [
      ["A disabled call, against pino", figure, "within 2 ns, 0 bytes", ours - pino <= 2 && bytes <= 0],
      [
        "The same under an override whose condition fails",
        `${narrow.toFixed(1)} ns`,
        "≤ 50 ns",
        narrow <= 50,
      ],
    ];
  },

  async rules(rounds) {
    const wiring = (rules, logs) => () => probe("wiring", { rules, logs }).ms;
    const [one, many] = await throughputs(rounds, [five({}), five({ rules: 1000 })]);
    const [small, large, stars] = medians(rounds, [
      wiring(1000, 10_000),
      wiring(10_000, 100_000),
      () => probe("stars").ms,
    ]);
    return [
      atMost("Cost of an entry with 1,000 rules, against 1", one / many, 1.1),
      ["Wiring 1,000 rules and 10,000 live logs", `${Math.round(small)} ms`, "< 1 s", small < 1000],
      atMost("Wiring ten times as many of both", large / small, 15),
      ["20 stars against a name of 1,000 characters", `${stars.toFixed(1)} ms`, "< 5 ms", stars < 5],
    ];
  },

  growth(rounds) {
    const stars = (rules) => () => {
      const { addMs, resolveMs } = probe("inner-stars", { rules });
      return addMs + resolveMs;
    };
    const cases = [
      ["Wiring rules with inner stars", stars(500), stars(5000)],
      ["`patchlog check`", ...[300, 3000].map((rules) => () => probe("check", { rules }).ms)],
      [
        "Replaying the startup cache",
        ...[6000, 60_000].map((entries) => () => probe("replay", { entries }).ms),
      ],
    ];
    return cases.map(([what, ...sizes]) => {
      const [small, large] = medians(rounds, sizes);
      return atMost(`${what}: ten times the work`, large / small, 15);
    });
  },

  async attaching(rounds) {
    const [without, allowed] = await throughputs(rounds * 2, [
      five({ cpu: true }),
      five({ cpu: true, attach: true }),
    ]);
    return [atMost("Cost of an entry with attaching allowed, against without", without / allowed, 1.05)];
  },

  sharing() {
    const { perEntry } = probe("shared-format");
    return [["Times an entry is formatted for three appenders", String(perEntry), "1", perEntry === 1]];
  },

  async memory() {
    const { ask, stop } = await startLogger(five({ path: devNull }));
    const [few, many] = [await ask({ entries: 1e6 }), await ask({ entries: 9e6, last: true })];
    stop();
    return [
      atMost(
        "Peak memory after 10 million entries, against 1 million",
        many.peakBytes / few.peakBytes,
        1.2,
        megabytes(many.peakBytes),
      ),
    ];
  },

  start: (rounds) =>
    inScratch((dir) => {
      let files = 0;
      const run = (logger) => () => probe("cold-start", { logger, path: join(dir, `${files++}.log`) }).ms;
      const [ours, pino] = medians(rounds * 9, [run("patchlog"), run("pino")]);
      return [
        atMost("From import to the first line, against pino", ours / pino, 1, `${Math.round(ours)} ms`),
      ];
    }),

  async rotation(rounds) {
    const ratios = await inBothModes(rounds, {}, { rotate: { size: "10MB" } });
    return ratios.map(([mode, ratio]) =>
      atLeast(`Throughput with rotation at 10 MB, ${mode}, against none`, ratio, 0.85),
    );
  },

  async sites(rounds) {
    // Inside the package, where `patchlog` resolves.
    const module = join(import.meta.dirname, "loggers/with-sites.built.js");
    const entryPoints = [join(import.meta.dirname, "loggers/traceable.js")];
    await build({ entryPoints, outfile: module, format: "esm", plugins: [plugin()], absWorkingDir: ROOT });
    try {
      const ratios = await inBothModes(rounds, { logger: "traceable" }, { module, site: true });
      return ratios.map(([mode, ratio]) =>
        atMost(`Cost of an entry with the plugin's site, ${mode}, against none`, 1 / ratio, 1.25),
      );
    } finally {
      rmSync(module);
    }
  },

  view(rounds) {
    const run = (args, bytes) => probe("view", { args, bytes });
    const [ours, theirs] = [
      [join(ROOT, "dist/cli.js"), "view"],
      [join(ROOT, "node_modules/pino-pretty/bin.js"), "--singleLine"],
    ];
    const [rate, pinoPretty] = medians(rounds, [() => run(ours, 2e7).rate, () => run(theirs, 2e7).rate]);
    const [small, large] = [run(ours, 1e8).peakBytes, run(ours, 1e9).peakBytes];
    return [
      atLeast("`patchlog view`, against pino-pretty", rate / pinoPretty, 2),
      atMost("Its peak memory for 1 GB, against 100 MB", large / small, 1.2, megabytes(large)),
    ];
  },

  top(rounds) {
    const run = (bytes, ...args) => probe("view", { args: [join(ROOT, "dist/cli.js"), ...args], bytes });
    const top = (bytes) => run(bytes, "top", "--by", "id", "--format", "json");
    const [counting, viewing] = medians(rounds, [() => top(2e7).rate, () => run(2e7, "view").rate]);
    const [small, large] = [top(1e8).peakBytes, top(1e9).peakBytes];
    return [
      atLeast("`patchlog top`, against `view`", counting / viewing, 1),
      atMost("Its peak memory for 1 GB, against 100 MB", large / small, 1.2, megabytes(large)),
    ];
  },
};
