// Production set-ups against pino, by CPU time.
import { atLeast, atMost, noted, times } from "./rows.js";
import { loadServers } from "./servers.js";
import { ALL_SHAPES, SERVICE_SHAPES } from "./service-shapes.js";
import { throughputs } from "./throughput.js";

const GOALS = { request: 2, bare: 3, base: 2.5, redacted: 2, child: 2.5, fastify: 1.5, thrown: 1 };

/** How many times as fast as pino's faster buffer size each of `ours` is. */
export async function againstPino(rounds, shape, ours = [{}], pino = {}) {
  const contenders = [
    ...[1024, 2048].map((minLength) => ({ logger: "pino", minLength, ...pino })),
    ...ours.map((options) => ({ logger: "patchlog", ...options })),
  ];
  const [small, large, ...rates] = await throughputs(
    rounds,
    contenders.map((options) => ({ shape, buffered: true, cpu: true, ...options })),
  );
  return rates.map((rate) => rate / Math.max(small, large));
}

export const SERVICES = {
  async services(rounds) {
    const rows = [];
    for (const [shape, { title }] of Object.entries(SERVICE_SHAPES))
      rows.push(atLeast(title, (await againstPino(rounds, shape))[0], GOALS[shape]));
    return rows;
  },

  async shapes(rounds) {
    const names = ["pino", "ecs", "gcp", "datadog", "lambda"];
    const rows = [];
    for (const shape of ["bare", "closing"]) {
      const contenders = ["json", ...names].map((format) => ({
        logger: "patchlog",
        shape,
        format,
        buffered: true,
        cpu: true,
      }));
      const [json, ...rates] = await throughputs(rounds, contenders);
      const costs = rates.map((rate) => json / rate);
      const worst = Math.max(...costs);
      rows.push(
        atMost(
          `${ALL_SHAPES[shape].title}: cost of the dearest platform shape, against \`json\``,
          worst,
          1.3,
          names[costs.indexOf(worst)],
        ),
      );
    }
    for (const [format, peer] of [
      ["pino", "pino's defaults"],
      ["ecs", "pino with `@elastic/ecs-pino-format`"],
    ]) {
      const [ratio] = await againstPino(rounds, "bare", [{ format }], { format });
      rows.push(atLeast(`Five flat fields as \`${format}\`, against ${peer}`, ratio, 2));
    }
    return rows;
  },

  async crashSafe(rounds) {
    const [buffered, mapped, ring] = await againstPino(rounds, "bare", [
      {},
      { buffered: { mapped: true } },
      { ring: true, discard: true },
    ]);
    return [
      atLeast("Five flat fields to a mapped buffer, against buffered pino", mapped, 2.5),
      atLeast("The same, against our own `buffer: true`", mapped / buffered, 0.85),
      atLeast("Five flat fields to a ring file, against buffered pino", ring, 2.5),
    ];
  },

  async readable(rounds) {
    const [pretty, text] = await againstPino(rounds, "bare", [{ format: "pretty" }, { format: "text" }], {
      format: "pretty",
    });
    return [
      atLeast("Five fields as `pretty`, against pino with pino-pretty in the same process", pretty, 1),
      noted("Five fields as `text`, against the same", times(text)),
    ];
  },

  async fastify(rounds) {
    const [none, pino, ours] = await loadServers(rounds, ["fastify", "fastify-pino", "fastify-asPino"]);
    const [a, b, c] = [none, pino, ours].map(({ rate }) => Math.round(rate).toLocaleString("en"));
    return [
      noted(
        "Requests a second of a Fastify server, with `asPino`",
        `${times(ours.rate / pino.rate)} (${c}; pino ${b}; no logger ${a})`,
      ),
    ];
  },
};
