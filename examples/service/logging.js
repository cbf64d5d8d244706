// The one place that says where entries go.
import {
  appender,
  flushLogCache,
  manipulateLogs,
  modifier,
  redact,
  toConsole,
  toFile,
  toMemory,
} from "patchlog";

export function setUpLogging(file) {
  modifier("secrets", redact()).connect("*");

  appender("display", toConsole());
  appender("file", toFile(file, { format: "json", buffer: true })).connect("app.*");
  manipulateLogs(["app.*", "patchlog"]).connectAppender("display");
  manipulateLogs("app.db.*").disconnectAppender("display");

  // Holds each request's entries from debug up, and shows them if it fails.
  const held = toMemory({ by: "request_id", dumpOn: { level: "error", to: "display" } });
  appender("held", held, { level: "debug" }).connect("app.*");

  flushLogCache();
}
