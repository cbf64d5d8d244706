// The two fluent interfaces. Both end in `setLink`, so they cannot disagree.

import { checkBoolean, checkLevel, expect, failPattern, refuseMore } from "../checks/options.js";
import type { Fields } from "../contract/entry.js";
import type { Kind } from "../contract/owner.js";
import { toFields } from "../log/arguments.js";
import { type Pattern, parsePatterns } from "../rules/pattern.js";
import type { Router } from "./router.js";
import type { Handle, LogSelection, Patterns } from "./types.js";
import {
  addRules,
  connectionRules,
  LAYER,
  link,
  removePart,
  requirePart,
  type Topic,
  withArticle,
} from "./wiring.js";

function setLink(router: Router, kind: Kind, name: string, patterns: Pattern[], connect: boolean): void {
  const { transactions } = router;
  const part = requirePart(transactions.draft, kind, name);
  transactions.change((wiring) => link(wiring, router.layer, part, patterns, connect));
  if (connect && router.layer === LAYER.startup) transactions.onCommit(() => router.startup.noteConnect());
}

/** A one-level copy of the fields given to a set-up function. */
export function checkFields(owner: string, fields: unknown): Fields {
  const copy = toFields(fields);
  expect(copy, `The fields of ${owner}`, "an object", fields);
  return copy;
}

export function createHandle(router: Router, kind: Kind, name: string): Handle {
  const { transactions } = router;
  requirePart(transactions.draft, kind, name);
  const linker =
    (connect: boolean) =>
    (patterns: Patterns, ...extra: unknown[]) => {
      refuseMore(connect ? "connect()" : "disconnect()", extra);
      setLink(router, kind, name, parsePatterns(patterns, failPattern), connect);
      return handle;
    };
  const handle: Handle = {
    name,
    connect: linker(true),
    disconnect: linker(false),
    rules: () => connectionRules(transactions.draft, requirePart(transactions.draft, kind, name).name),
    erase() {
      requirePart(transactions.draft, kind, name);
      transactions.change((wiring) => removePart(wiring, name));
      // A tick later, when a surrounding transaction has ended and the closing has begun.
      return Promise.resolve().then(() => router.outputs.closed());
    },
  };
  return handle;
}

export function selectLogs(router: Router, input: Patterns): LogSelection {
  const patterns = parsePatterns(input, failPattern);
  const linker =
    (kind: Kind, connect: boolean) =>
    (name: string, ...extra: unknown[]) => {
      refuseMore(`Connecting or disconnecting ${withArticle(kind)}`, extra);
      setLink(router, kind, name, patterns, connect);
      return selection;
    };
  const set = (topic: Topic, value: unknown): LogSelection => {
    router.transactions.change((wiring) => addRules(wiring, router.layer, topic, patterns, value));
    return selection;
  };
  const selection: LogSelection = {
    connectAppender: linker("appender", true),
    disconnectAppender: linker("appender", false),
    connectModifier: linker("modifier", true),
    disconnectModifier: linker("modifier", false),
    connectFilter: linker("filter", true),
    disconnectFilter: linker("filter", false),
    setLevel(level) {
      checkLevel(router.levels, level);
      return set("level", level);
    },
    disable: () => set("enabled", false),
    enable: () => set("enabled", true),
    setFields(fields) {
      for (const [key, value] of Object.entries(checkFields("setFields()", fields)))
        set(`field:${key}`, value);
      return selection;
    },
    captureSite: (on = true) => set("site", checkBoolean("The argument of captureSite()", on)),
  };
  return selection;
}
