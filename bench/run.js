// npm run bench -- [sections…] [--rounds 3] [--shape five] [--only patchlog --only pino] [--write]
import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { measureFiles } from "./files.js";
import { toChart, toMarkdown } from "./report.js";
import { SERVICES } from "./services.js";
import { fileTargets, TARGETS } from "./targets.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "3" },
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

const rounds = Number(values.rounds);
const wanted = (name) => positionals.length === 0 || positionals.includes(name);
async function measure(sections) {
  const rows = [];
  for (const [name, section] of Object.entries(sections)) {
    if (!wanted(name)) continue;
    const measured = await section(rounds);
    for (const [what, figure] of measured) console.error(`${name}: ${what}: ${figure}`);
    rows.push(...measured);
  }
  return rows;
}
const services = await measure(SERVICES);
const rates = wanted("files") ? await measureFiles(rounds, { shapes: values.shape, only: values.only }) : {};
const others = [...fileTargets(rates), ...(await measure(TARGETS))];

const markdown = toMarkdown({ services, rates, others }, rounds);
console.log(markdown);
for (const [what, figure, goal, met] of [...services, ...others])
  if (!met) console.log(`Missed: ${what}: ${figure}, for a goal of ${goal}`);
if (values.write) {
  const page = new URL("../docs/performance.md", import.meta.url);
  const figures = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s;
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(figures, () => `${markdown}\n`),
  );
  writeFileSync(new URL("performance.svg", page), toChart(rates));
}
