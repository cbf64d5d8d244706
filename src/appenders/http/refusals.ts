// Whether a refused batch can be sent again in parts, to find the entries that are to blame.

/**
 * By HTTP, a 400 means that the request was not processed, and OTLP demands a 200 if any of it was. These are the
 * words of servers that keep the good entries all the same.
 */
const KEEPS_SOME = [
  // Loki, which names the stream's labels in each complaint about an entry.
  /stream:? '?\{/,
  /partial[ _]?(?:write|success)/i,
];

/** ClickHouse answers 500 to some rows that it cannot parse. It stores nothing then, and no retry would help. */
const BAD_ROW = /^Code: \d+.*(?:\(at row \d+\)|\(while read(?:ing)? the value of key )/s;

export const blamesEntries = (status: number, answer: string): boolean =>
  status === 400 || (status === 500 && BAD_ROW.test(answer));

export const mayHaveKeptSome = (answer: string): boolean => KEEPS_SOME.some((words) => words.test(answer));
