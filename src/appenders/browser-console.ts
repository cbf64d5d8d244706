import type { Entry } from "../contract/entry.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../contract/parts.js";
import type { Encoder } from "../formats/encoder.js";
import { checkFormat, type Format } from "../formats/options.js";
import { encoderWith, functionEncoder } from "../formats/portable.js";
import { ERROR, INFO, WARN } from "../log/levels.js";
import { escapeControls } from "../values/escape.js";
import { nativeConsole } from "./native-console.js";
import { type ConsoleOptions, checkConsole } from "./options.js";

/** `console.trace` would print a stack, so the lowest levels share `debug`. */
const methodFor = (severity: number): "error" | "warn" | "info" | "debug" =>
  severity >= ERROR ? "error" : severity >= WARN ? "warn" : severity >= INFO ? "info" : "debug";

/** Logged text goes in as arguments, never as the format, where `%c` or `%o` would have an effect. */
function liveArguments({ log, msg, fields, site }: Entry): unknown[] {
  const text = msg.split("\n").map(escapeControls).join("\n    ");
  const args: unknown[] = ["%c%s%c %s", "color:#6c7fd8", escapeControls(log), "", text];
  if (Object.keys(fields).length > 0) args.push(fields);
  if (site) args.push(escapeControls(`(${site.file}:${site.line}:${site.column})`));
  return args;
}

/** Nothing for the console's own display, which is what `auto` means where a person is looking. */
function encoderOf(format: Format): Encoder | undefined {
  if (typeof format === "function") return functionEncoder(format);
  const settings = checkFormat(format);
  const name = settings.name === "auto" ? ("document" in globalThis ? "pretty" : "json") : settings.name;
  return name === "pretty" ? undefined : encoderWith({ ...settings, name });
}

/**
 * An output to the browser's console, through the method that matches the level. Fields are passed as live
 * objects, unless a `format` other than `"pretty"` is given. `stderr` and `buffer` have no effect here.
 */
export function toConsole(options?: ConsoleOptions): OutputObject {
  const { format } = checkConsole(options);
  const encoder = encoderOf(format);
  const render = encoder?.strings();
  const output: BuiltInOutput = {
    [TRAITS]: { ...encoder?.traits },
    write: (entry) =>
      nativeConsole(
        methodFor(entry.severity),
        render ? ["%s", render(entry).slice(0, -1)] : liveArguments(entry),
      ),
  };
  return output;
}
