// The two fluent interfaces. Both end in `setLink`, so they cannot disagree.
import { toFields } from "../log/arguments.js";
import { checkBoolean, checkLevel, expect, failPattern, refuseMore } from "../log/options.js";
import type { Fields } from "../log/types.js";
import { type Pattern, parsePatterns } from "../rules/pattern.js";
import type { Engine } from "./engine.js";
import type { Handle, LogSelection, Patterns } from "./types.js";
import {
  addRules,
  connectionRules,
  type Kind,
  LAYER,
  link,
  removePart,
  requirePart,
  type Topic,
  withArticle,
} from "./wiring.js";

function setLink(engine: Engine, kind: Kind, name: string, patterns: Pattern[], connect: boolean): void {
  const { store } = engine;
  const part = requirePart(store.draft, kind, name);
  store.change((wiring) => link(wiring, engine.layer, part, patterns, connect));
  if (connect && engine.layer === LAYER.startup) store.onCommit(() => engine.startup.noteConnect());
}

/** A one-level copy of the fields given to a set-up function. */
export function checkFields(owner: string, fields: unknown): Fields {
  const copy = toFields(fields);
  expect(copy, `The fields of ${owner}`, "an object", fields);
  return copy;
}

export function createHandle(engine: Engine, kind: Kind, name: string): Handle {
  const { store } = engine;
  requirePart(store.draft, kind, name);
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
    rules: () => connectionRules(store.draft, requirePart(store.draft, kind, name).name),
    erase() {
      requirePart(store.draft, kind, name);
      store.change((wiring) => removePart(wiring, name));
      // A tick later, when a surrounding transaction has ended and the closing has begun.
      return Promise.resolve().then(() => engine.outputs.closed());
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
    engine.store.change((wiring) => addRules(wiring, engine.layer, topic, patterns, value));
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
      checkLevel(engine.levels, level);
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
