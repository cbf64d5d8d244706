// Draws the output of `npm start` as docs/example.svg.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

const [COLUMN, ROW, MARGIN] = [7.8, 18, 16];

const printed = execFileSync(process.execPath, ["examples/service/main.js"], {
  encoding: "utf8",
  env: { ...process.env, FORCE_COLOR: "1" },
  stdio: ["ignore", "pipe", "ignore"],
});

/** Breaks a long line before the field `http`, so that the picture fits a page. */
function wrap(line) {
  const at = line.lastIndexOf("\x1b", line.indexOf("http="));
  return line.includes("http=") ? [line.slice(0, at), `  ${line.slice(at)}`] : [line];
}

// The first four scenes, with paths from the root of the repository.
const scenes = printed
  .split(/\n(?=── )/)
  .slice(1, 5)
  .join("\n");
const lines = scenes
  .replaceAll(`${pathToFileURL(".")}/`, "")
  .trimEnd()
  .split("\n")
  .flatMap(wrap);

/** A colour of the 6 × 6 × 6 cube in the terminal's set of 256. */
function cubeColour(index) {
  const channel = (step) => (step ? 55 + 40 * step : 0);
  return `rgb(${[36, 6, 1].map((weight) => channel(Math.floor((index - 16) / weight) % 6))})`;
}

function styleOf(codes) {
  const colour = /38;5;(\d+)/.exec(codes)?.[1];
  const fill = colour ? cubeColour(colour) : codes === "2" && "#8b919a";
  return `${fill ? ` fill="${fill}"` : ""}${/^1(;|$)/.test(codes) ? ' font-weight="bold"' : ""}`;
}

let columns = 0;
const rows = lines.map((line, row) => {
  let column = 0;
  const spans = `${line.startsWith("──") ? 2 : 0}m${line}`.split("\x1b[").map((run) => {
    const [, codes, text] = /^([\d;]*)m(.*)$/s.exec(run);
    const x = (MARGIN + column * COLUMN).toFixed(1);
    column += text.length;
    return (
      text.trim() &&
      `<tspan x="${x}"${styleOf(codes)}>${text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`)}</tspan>`
    );
  });
  columns = Math.max(columns, column);
  return `<text y="${MARGIN + 12 + row * ROW}" xml:space="preserve">${spans.join("")}</text>`;
});

const size = `width="${Math.ceil(2 * MARGIN + columns * COLUMN)}" height="${2 * MARGIN + lines.length * ROW}"`;
const font =
  'font-family="Menlo, DejaVu Sans Mono, Liberation Mono, monospace" font-size="13" fill="#dde1e6"';
const background = '<rect width="100%" height="100%" rx="8" fill="#1b1d22"/>';
writeFileSync(
  "docs/example.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font}>\n${[background, ...rows].join("\n")}\n</svg>\n`,
);
