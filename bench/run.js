// npm run bench -- [--all | sections…] [--rounds 5] [--shape five] [--only patchlog --only pino] [--write]
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { measureFiles } from "./files.js";
import { measureHeadline } from "./headline.js";
import { headlineToMarkdown, toChart, toMarkdown } from "./report.js";
import { SERVICES } from "./services.js";
import { fileTargets, TARGETS } from "./targets.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    all: { type: "boolean" },
    rounds: { type: "string" },
    shape: { type: "string", multiple: true },
    only: { type: "string", multiple: true },
    write: { type: "boolean" },
  },
});
const known = [...Object.keys(SERVICES), "files", ...Object.keys(TARGETS)];
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`No section named "${unknown}". Sections: ${known.join(", ")}.`);
if (values.write && (positionals.length > 0 || values.shape || values.only))
  throw new Error("--write needs a whole run.");
if (values.rounds !== undefined && !/^[1-9]\d*$/.test(values.rounds))
  throw new Error("--rounds takes a number from 1 up.");

/** Prints figures, and with `--write` puts them between the marks of a page. */
function publish(markdown, path) {
  console.log(`${markdown}\n`);
  if (!values.write) return;
  const page = new URL(path, import.meta.url);
  const figures = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s;
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(figures, () => `${markdown}\n`),
  );
}

async function measure(sections, rounds) {
  const rows = [];
  for (const [name, section] of Object.entries(sections)) {
    if (!values.all && !positionals.includes(name)) continue;
    const measured = await section(rounds);
    for (const [what, figure] of measured) console.error(`${name}: ${what}: ${figure}`);
    rows.push(...measured);
  }
  return rows;
}

if (positionals.length === 0) {
  const rounds = Number(values.rounds ?? 5);
  publish(headlineToMarkdown(await measureHeadline(rounds), rounds), "../docs/performance.md");
}
if (values.all || positionals.length > 0) {
  const rounds = Number(values.rounds ?? 3);
  const services = await measure(SERVICES, rounds);
  const isWanted = values.all || positionals.includes("files");
  const rates = isWanted ? await measureFiles(rounds, { shapes: values.shape, only: values.only }) : {};
  const others = [...fileTargets(rates), ...(await measure(TARGETS, rounds))];
  publish(toMarkdown({ services, rates, others }, rounds), "README.md");
  if (values.write) writeFileSync(new URL("loggers.svg", import.meta.url), toChart(rates));
}
