import { checkOptions, expect } from "../checks/options.js";
import type { Threshold } from "../contract/entry.js";
import type { Filter } from "../contract/parts.js";
import { textOf } from "../formats/lookup.js";
import { takingLayers } from "../log/layers.js";
import { severityOf } from "../log/threshold.js";
import { checkBy, groupOf, hashOf } from "./groups.js";

/** The options of `sample`. */
export interface SampleOptions {
  /** A field, such as `"request_id"`. Entries with one value all pass or are all left out, the same in every process. */
  by?: string | undefined;
  /** The level from which all entries pass. */
  keep?: Threshold | number | undefined;
}

/** A filter that passes a share of entries: `sample(0.1)` passes about one in ten. */
export function sample(rate: number, options?: SampleOptions): Filter {
  expect(
    typeof rate === "number" && rate >= 0 && rate <= 1,
    "The rate of sample()",
    "a number from 0 to 1",
    rate,
  );
  const { by, keep = "off" } = checkOptions("sample()", options, ["by", "keep"]);
  checkBy("sample()", by);
  const keptFrom = severityOf("The keep of sample()", keep);
  return takingLayers<Filter>((entry) => {
    if (entry.severity >= keptFrom) return true;
    const value = by === undefined ? undefined : groupOf(entry, by);
    return (value === undefined ? Math.random() : hashOf(textOf(value))) < rate;
  });
}
