// When a batch that failed is sent again, by a fake clock.
import { createServer } from "node:http";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { toBatch, toHttp } from "../../src/index.ts";
import { logTo } from "../support/files.js";
import { TIME } from "../support/manager.js";
import { serve } from "../support/network.js";

beforeEach(() => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date", "performance"], now: TIME });
  // No jitter.
  vi.spyOn(Math, "random").mockReturnValue(0);
});
afterEach(() => vi.useRealTimers().restoreAllMocks());

test("the wait doubles from 0.1 s up to 10 s, and starts anew with the next batch", async () => {
  const send = vi.fn().mockRejectedValue(new Error("down"));
  const { log, shutdown, stats } = logTo(toBatch(send, { entries: 1 }));
  const attemptsIn = async (ms) => {
    send.mockClear();
    await vi.advanceTimersByTimeAsync(ms);
    return send.mock.calls.length;
  };
  log.info("first");
  expect(await attemptsIn(0)).toBe(1);
  for (const wait of [100, 200, 400, 800, 1600, 3200, 6400, 10_000, 10_000])
    expect([wait, await attemptsIn(wait - 1), await attemptsIn(1)]).toEqual([wait, 0, 1]);

  send.mockResolvedValue().mockResolvedValueOnce().mockRejectedValueOnce(new Error("down again"));
  expect(await attemptsIn(10_000)).toBe(1);
  log.info("second");
  expect([await attemptsIn(99), await attemptsIn(1)]).toEqual([1, 1]);
  expect([await shutdown(), stats().out0]).toMatchObject([true, { written: 2, dropped: 0 }]);
});

test("toHttp obeys a Retry-After that is a date", async () => {
  const statuses = [503, 200];
  const headers = { "retry-after": new Date(TIME + 30_000).toUTCString() };
  const url = await serve(createServer((_, res) => res.writeHead(statuses.shift(), headers).end()));
  const posts = vi.spyOn(globalThis, "fetch");
  const { log, onError, shutdown, stats } = logTo(toHttp({ url, entries: 1 }));
  log.info("m");
  await new Promise((resolve) => onError(resolve));
  await vi.advanceTimersByTimeAsync(29_000);
  expect(posts).toHaveBeenCalledTimes(1);
  await vi.advanceTimersByTimeAsync(1000);
  expect(posts).toHaveBeenCalledTimes(2);
  expect([await shutdown(), stats().out0]).toMatchObject([true, { written: 1, dropped: 0 }]);
});
