import { createFormatter } from "../../src/index.ts";
import { EntryReader } from "../../src/reading/reader.ts";
import { linesOf } from "./project.js";

const json = createFormatter("json");

/** The entries in a text as JSON has them, and other lines as they are. */
export function read(text, path = "app.log") {
  const [reader, found] = [new EntryReader(true, path), []];
  for (const line of linesOf(text)) reader.push(line, found);
  reader.end(found);
  return found.map((item) => (typeof item === "string" ? item : JSON.parse(json(item))));
}
