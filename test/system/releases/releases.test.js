// Holds today's dist/ to every release. The checks are functions called from this one test file, so that a
// release is built once. Pick some by name: vitest run --project system releases -t "two copies".
import { afterAll, beforeAll, describe } from "vitest";
import { checkAttaching } from "./attaching.js";
import { checkBufferFiles } from "./buffer-files.js";
import { checkBuiltCode } from "./built-code.js";
import { checkConfigurations } from "./configurations.js";
import { checkAdapters } from "./copies/adapters.js";
import { checkConfiguring } from "./copies/configuring.js";
import { checkDebugging } from "./copies/debugging.js";
import { checkIntegrations } from "./copies/integrations.js";
import { checkLifeCycle } from "./copies/life-cycle.js";
import { checkLogs } from "./copies/logs.js";
import { checkNewFeatures } from "./copies/new-features.js";
import { checkParts } from "./copies/parts.js";
import { checkRequests } from "./copies/requests.js";
import { checkStartup } from "./copies/startup.js";
import { checkExports } from "./exports.js";
import { checkLogFiles } from "./log-files.js";
import { checkRingFiles } from "./ring-files.js";
import { checkSamples } from "./samples.js";
import { pairsOf } from "./support/programs.js";
import { Release } from "./support/release.js";
import { checkWorkers } from "./workers.js";

const RELEASES = [
  // One line for each: its commit.
  new Release("d3d9dda7303abbd9a9da07d8edd7a6e965674a88"),
  new Release("a723cd4d1bf1c4c5dce54178f20b45757cc6b870"),
];

for (const release of RELEASES) {
  describe(`release ${release.name}`, () => {
    beforeAll(() => release.build());
    afterAll(() => release.remove());

    describe("exports", () => checkExports(release));
    describe("samples", () => checkSamples(release));
    describe("configurations", () => checkConfigurations(release));
    describe("log files", () => checkLogFiles(release));
    if (release.read("schema.json").includes('"mapped"'))
      describe("buffer files", () => checkBufferFiles(release));
    if (release.has("toRingFile")) describe("ring files", () => checkRingFiles(release));

    for (const pair of pairsOf(release)) {
      const { first, second } = pair;
      describe(`two copies, ${first} loaded before ${second}`, () => {
        describe("startup", () => checkStartup(pair));
        describe("logs", () => checkLogs(pair));
        describe("configuring", () => checkConfiguring(pair));
        describe("parts", () => checkParts(pair));
        describe("integrations", () => checkIntegrations(pair));
        describe("new features", () => checkNewFeatures(pair));
        describe("life cycle", () => checkLifeCycle(pair));
        if (release.has("allowAttach")) describe("debugging", () => checkDebugging(pair));
        if (release.has("asStream")) describe("adapters", () => checkAdapters(pair));
        if (release.has("logRequests")) describe("requests", () => checkRequests(pair));
      });
      if (release.has("allowAttach"))
        describe(`the command of ${second}, on a process of ${first}`, () => checkAttaching(pair));
      describe(`${first} as the parent of ${second}`, () => checkWorkers(pair));
      describe(`code built by the plugin of ${first}, run on ${second}`, () => checkBuiltCode(pair));
    }
  });
}
