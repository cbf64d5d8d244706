// JSON to a file: every entry shape, in both modes, with every logger.

import { SHAPES } from "./shapes.js";
import { throughputs } from "./throughput.js";

/** The settings of each column. Where there are several, the column shows the fastest. */
const COLUMNS = {
  buffered: {
    patchlog: [{ logger: "patchlog" }],
    pino: [1024, 2048].map((minLength) => ({ logger: "pino", minLength })),
    winston: [{ logger: "winston" }],
    log4js: [{ logger: "log4js" }],
    LogTape: [{ logger: "logtape" }],
    "LogTape, discarding": [{ logger: "logtape", discard: true }],
    tslog: [{ logger: "tslog" }],
  },
  unbuffered: {
    patchlog: [{ logger: "patchlog" }],
    pino: [{ logger: "pino" }],
    winston: [{ logger: "winston" }],
    log4js: [{ logger: "log4js" }],
    LogTape: [{ logger: "logtape" }],
    tslog: [{ logger: "tslog" }],
    floor: [{ logger: "floor" }],
  },
};

/** Entries per second, as `rates[shape][mode][column]`. Both modes of a shape are interleaved. */
export async function measureFiles(rounds, { shapes = Object.keys(SHAPES), only }) {
  const rates = {};
  for (const shape of shapes) {
    const runs = Object.entries(COLUMNS).flatMap(([mode, columns]) =>
      Object.entries(columns)
        .filter(([, [{ logger }]]) => only?.includes(logger) ?? true)
        .flatMap(([column, settings]) => settings.map((options) => ({ mode, column, options }))),
    );
    const results = await throughputs(
      rounds,
      runs.map(({ mode, options }) => ({ ...options, shape, buffered: mode === "buffered" })),
    );
    rates[shape] = { buffered: {}, unbuffered: {} };
    for (const [index, { mode, column }] of runs.entries()) {
      rates[shape][mode][column] = Math.max(results[index], rates[shape][mode][column] ?? 0);
    }
    console.error(`measured: ${SHAPES[shape].title}`);
  }
  return rates;
}

/** How many times as fast as the fastest peer patchlog is. */
export function lead({ patchlog, floor, ...peers }) {
  return patchlog / Math.max(...Object.values(peers));
}
