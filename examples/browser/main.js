import { appender, flushLogCache, toConsole } from "patchlog";
import { add } from "./cart.js";

appender("display", toConsole()).connect("shop{,.*}");
flushLogCache();

document.querySelector("button").addEventListener("click", () => add("A-1"));
