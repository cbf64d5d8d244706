// The two fluent interfaces. Both end in `setLink`, so they cannot disagree.

import { checkBoolean, checkLevel, expect, failPattern, refuseMore } from "../checks/options.js";
import type { Fields } from "../contract/entry.js";
import type { Kind } from "../contract/owner.js";
import { toFields } from "../log/arguments.js";
import { type Pattern, parsePatterns } from "../rules/pattern.js";
import type { Engine } from "./engine.js";
import type { Handle, LogSelection, Patterns } from "./types.js";
import {
  addRules,
  connectionRules,
  link,
  RANK,
  removePart,
  requirePart,
  type Topic,
  withArticle,
} from "./wiring.js";

function setLink(engine: Engine, kind: Kind, name: string, patterns: Pattern[], connect: boolean): void {
  const { transactions } = engine;
  const part = requirePart(transactions.draft, kind, name);
  transactions.change((wiring) => link(wiring, engine.rank, part, patterns, connect));
  if (connect && engine.rank === RANK.startup) transactions.onCommit(() => engine.startup.noteConnect());
}

/** A one-level copy of the fields given to a set-up function. */
export function checkFields(owner: string, fields: unknown): Fields {
  const copy = toFields(fields);
  expect(copy, `The fields of ${owner}`, "an object", fields);
  return copy;
}

export function createHandle(engine: Engine, kind: Kind, name: string): Handle {
  const { transactions } = engine;
  requirePart(transactions.draft, kind, name);
  const linker =
    (connect: boolean) =>
    (patterns: Patterns, ...extra: unknown[]) => {
      refuseMore(connect ? "connect()" : "disconnect()", extra);
      setLink(engine, kind, name, parsePatterns(patterns, failPattern), connect);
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
      return Promise.resolve().then(() => engine.lifeCycle.closed());
    },
  };
  return handle;
}

export function selectLogs(engine: Engine, input: Patterns): LogSelection {
  const patterns = parsePatterns(input, failPattern);
  const linker =
    (kind: Kind, connect: boolean) =>
    (name: string, ...extra: unknown[]) => {
      refuseMore(`Connecting or disconnecting ${withArticle(kind)}`, extra);
      setLink(engine, kind, name, patterns, connect);
      return selection;
    };
  const set = (topic: Topic, value: unknown): LogSelection => {
    engine.transactions.change((wiring) => addRules(wiring, engine.rank, topic, patterns, value));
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
      checkLevel(engine.hub.levels, level);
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
