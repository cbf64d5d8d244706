import { createManager } from "../../src/index.ts";

/** An output that keeps the entries it gets, as they are. */
export function collector() {
  const output = (entry) => void output.entries.push(entry);
  output.entries = [];
  output.messages = () => output.entries.map((entry) => entry.msg);
  return output;
}

/** A manager whose failures and fallback log are collected. */
export function bareManager({ cache = false } = {}) {
  const manager = createManager({ cache });
  const errors = [];
  const fallback = collector();
  manager.onError((error) => errors.push(error));
  manager.setStartup({ fallback });
  return { ...manager, errors, fallback };
}

/** The same, with every level of every log going to `out`, and a log to write to. */
export function wiredManager(options) {
  const manager = bareManager(options);
  const out = collector();
  manager.appender("out", out, { level: "trace" }).connect("*");
  return { ...manager, out, log: manager.getLog("app") };
}

/** What `fn` throws. */
export function thrownBy(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

export const TIME = Date.parse("2026-01-02T03:04:05.678Z");

export const entryOf = (fields = {}, rest = {}) => ({
  time: TIME,
  level: "info",
  severity: 30,
  log: "a.b",
  msg: "hi",
  fields,
  thread: 0,
  ...rest,
});
