import { join } from "node:path";
import { test } from "vitest";
import { expectErrorsShown } from "../support/test-runners.js";

test("under Jest, errors in a cache that is never flushed appear", () =>
  expectErrorsShown(
    [join(import.meta.dirname, "packages/node_modules/jest/bin/jest.js")],
    (name) => `const P = require("${name}");`,
  ));
