// Three audiences read the same logs: an operator sees errors only, the end user plain sentences, and a
// developer everything, with file and line.
import { appender, byField, flushLogCache, getLog, toConsole } from "patchlog";

const log = getLog("backup");

function copy(file) {
  log.debug("opening", { file });
  if (file.endsWith(".lock")) {
    log.error("Could not copy a file.", { category: "user", file, code: "EBUSY" });
  } else {
    log.info("Copied a file.", { category: "user", file });
  }
}

const audience = (title, template) => toConsole({ format: `${title.padEnd(9)} | ${template}` });

appender("errors", audience("operator", "{utc:%FT%TZ} {level} {msg} {fields}"), { level: "error" }).connect(
  "*",
);
appender("user", audience("user", "{msg} ({fields.file})"), { filter: byField("category", "user") }).connect(
  "*",
);
// A template that names the call site turns its capture on.
appender("developer", audience("developer", "{file}({line}) {function}: {msg}"), { level: "debug" }).connect(
  "*",
);
flushLogCache();

copy("notes.txt");
copy("mail.lock");
