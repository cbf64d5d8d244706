import { medians, probe, throughput } from "./measure.js";
import { SHAPES } from "./shapes.js";

const ROUNDS = 3;

for (const [shape, { title, share = 1 }] of Object.entries(SHAPES)) {
  for (const buffered of [true, false]) {
    const options = { shape, buffered, count: (buffered ? 600_000 : 200_000) * share };
    const { patchlog, pino } = medians(ROUNDS, {
      patchlog: () => throughput({ ...options, logger: "patchlog" }),
      pino: () => throughput({ ...options, logger: "pino" }),
    });
    const rates = `${Math.round(patchlog / 1000)}k/s against ${Math.round(pino / 1000)}k/s`;
    console.log(
      `${title}, ${buffered ? "buffered" : "unbuffered"}: ${(patchlog / pino).toFixed(2)}x pino (${rates})`,
    );
  }
}

for (const buffered of [true, false]) {
  const options = { logger: "patchlog", shape: "five", buffered, count: buffered ? 600_000 : 200_000 };
  const { plain, rotating } = medians(ROUNDS, {
    plain: () => throughput(options),
    rotating: () => throughput({ ...options, rotate: { size: "1MB" } }),
  });
  console.log(
    `Rotating, ${buffered ? "buffered" : "unbuffered"}: ${(rotating / plain).toFixed(2)}x a plain file`,
  );
}

const { stars, wiring } = medians(ROUNDS, {
  stars: () => probe("stars").ms,
  wiring: () => probe("wiring", { rules: 1000, logs: 10_000 }).ms,
});
console.log(`20 stars against 1,000 characters: ${stars.toFixed(1)} ms`);
console.log(`1,000 rules and 10,000 logs: ${wiring.toFixed(0)} ms`);
