// Loki keeps one record for each time and body, and an entry's time has only milliseconds. So the nanoseconds count.

/** Half of a millisecond's nanoseconds. */
const HALF = 500_000;

/** Makes a function that gives seconds and nanoseconds. Those of one millisecond increase, in the order of the calls. */
export function createRecordClock(): (time: number) => [seconds: number, nanoseconds: number] {
  let [newest, onTime, late] = [-Infinity, 0, 0];
  return (time) => {
    const ms = Math.floor(time);
    if (ms > newest) [newest, onTime] = [ms, 0];
    // An entry from a worker, or after the clock was set back, may be of a millisecond that has been counted already.
    const count = ms === newest ? onTime++ % HALF : HALF + (late++ % HALF);
    const seconds = Math.floor(ms / 1000);
    return [seconds, (ms - seconds * 1000) * 1e6 + count];
  };
}
