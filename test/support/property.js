/** The options of a property test. CI takes five times the runs, of which the first are the same. */
export const seeded = (seed, runs) => ({ seed, numRuns: process.env.CI ? runs * 5 : runs });
