import { join } from "node:path";
import { test } from "vitest";
import { ROOT } from "../support/project.js";
import { expectErrorsShown } from "../support/test-runners.js";

test("under Vitest, errors in a cache that is never flushed appear", () =>
  expectErrorsShown(
    [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--globals"],
    (name) => `import * as P from "${name}";`,
  ));
