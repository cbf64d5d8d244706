// An application that uses patchlog routes the library's log like one of its own, even after the fact.
import "./without-patchlog.js";
import { appender, flushLogCache, toConsole } from "patchlog";

appender("display", toConsole(), { level: "debug" }).connect("retry");
flushLogCache();
