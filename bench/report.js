// The results as Markdown and as a chart.
import { readFileSync } from "node:fs";
import { cpus, type } from "node:os";
import { lead } from "./files.js";
import { median } from "./measure.js";
import { times } from "./rows.js";
import { SHAPES } from "./shapes.js";

const PEERS = ["pino", "winston", "log4js", "@logtape/logtape", "tslog", "pino-pretty"];

const thousands = (rate) => Math.round(rate / 1000).toLocaleString("en");

function table([head, ...rows]) {
  const line = (cells) => `| ${cells.join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

const verdict = (goal, isMet) => goal && `${goal}${isMet ? "" : ", **missed**"}`;

const figures = (head, rows) =>
  rows.length > 0
    ? [
        table([
          [...head, "Goal"],
          ...rows.map(([what, figure, goal, isMet]) => [what, figure, verdict(goal, isMet)]),
        ]),
      ]
    : [];

function versionOf(name) {
  return JSON.parse(readFileSync(new URL(`../node_modules/${name}/package.json`, import.meta.url), "utf8"))
    .version;
}

function conditions(rounds, peers) {
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, ${type()}, Node ${process.versions.node}`;
  const versions = peers.map((name) => `${name} ${versionOf(name)}`).join(", ");
  return `${rounds > 1 ? `Medians of ${rounds} rounds` : "One round"} on ${machine}; ${versions}.`;
}

export function headlineToMarkdown(rows, rounds) {
  const micros = (value) => `${value.toFixed(1)} µs`;
  const cells = rows.map(({ what, ours, theirs, ratios, goal }) => {
    if (!ratios) return [what, micros(ours), "", "", "", ""];
    const range = [Math.min(...ratios), Math.max(...ratios)].map(times).join(" to ");
    return [
      what,
      micros(ours),
      micros(theirs),
      times(median(ratios)),
      range,
      verdict(`${goal}×`, median(ratios) >= goal),
    ];
  });
  const head = [
    "CPU time added to a request",
    "patchlog",
    "pino",
    "Times less",
    "Range of the rounds",
    "Goal",
  ];
  return `${table([head, ...cells])}\n\n${conditions(rounds, ["pino", "pino-http"])}`;
}

export function toMarkdown({ services, rates, others }, rounds) {
  const sections = [
    conditions(rounds, PEERS),
    ...figures(["Set-up", "Speed against pino, or the ratio named"], services),
  ];
  for (const mode of Object.keys(rates).length > 0 ? ["buffered", "unbuffered"] : []) {
    const columns = Object.keys(Object.values(rates)[0][mode]);
    const rows = Object.entries(rates).map(([shape, { [mode]: row }]) => [
      SHAPES[shape].title,
      ...columns.map((column) => thousands(row[column])),
      `${lead(row).toFixed(2)}×`,
    ]);
    sections.push(`Thousands of entries a second, ${mode}:`, table([["Entry", ...columns, "Lead"], ...rows]));
  }
  sections.push(...figures(["Case", "Measured"], others));
  return sections.join("\n\n");
}

/** A bar for each logger and mode, all on one scale. */
export function toChart({ five }) {
  const [width, left, row] = [720, 150, 22];
  const scale = (width - left - 70) / five.buffered.patchlog;
  const parts = [
    '<text x="16" y="26" font-weight="bold">JSON with five fields to a file: thousands of entries a second</text>',
  ];
  let y = 32;
  for (const [mode, rates] of Object.entries(five)) {
    y += row + 4;
    parts.push(`<text x="16" y="${y}" font-style="italic">${mode}</text>`);
    for (const [name, rate] of Object.entries(rates).sort(([, a], [, b]) => b - a)) {
      const length = Math.round(rate * scale);
      const colour = { patchlog: "#2f6fde", floor: "#dde1e6" }[name] ?? "#9aa4b1";
      y += row;
      parts.push(
        `<text x="${left - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${left}" y="${y - 13}" width="${length}" height="17" rx="2" fill="${colour}"/>`,
        `<text x="${left + length + 6}" y="${y}">${thousands(rate)}</text>`,
      );
    }
  }
  const head = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${y + 18}" font-family="sans-serif" font-size="13" fill="#1f2328">`;
  return `${[head, '<rect width="100%" height="100%" rx="6" fill="#fff"/>', ...parts, "</svg>"].join("\n")}\n`;
}
