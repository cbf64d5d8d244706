// The two fluent interfaces. Both end in `setLink`, so they cannot disagree.

import {
  checkBoolean,
  checkOptions,
  checkThreshold,
  fail,
  failPattern,
  refuseMore,
  thresholdOf,
} from "../checks/options.js";
import type { Kind } from "../contract/owner.js";
import { checkFields } from "../log/adapting.js";
import { type Pattern, parsePatterns } from "../rules/pattern.js";
import type { Engine } from "./engine.js";
import type { ConnectOptions, Handle, LogSelection, Patterns } from "./types.js";
import {
  addRules,
  type Connection,
  connectionRules,
  link,
  RANK,
  removePart,
  requirePart,
  type Topic,
  withArticle,
} from "./wiring.js";

function setLink(engine: Engine, kind: Kind, name: string, patterns: Pattern[], connect: Connection): void {
  const { transactions } = engine;
  const part = requirePart(transactions.draft, kind, name);
  transactions.change((wiring) => link(wiring, engine.rank, part, patterns, connect));
  if (connect && engine.rank === RANK.startup) transactions.onCommit(() => engine.startup.noteConnect());
}

/** The value of a rule, from the arguments that came after its patterns or name. */
function connectionOf(engine: Engine, kind: Kind, connect: boolean, extra: readonly unknown[]): Connection {
  // `forEach` and `map` pass a position and their list.
  if (typeof extra[0] === "number" && Array.isArray(extra[1])) return connect;
  const what = `${connect ? "connect()" : "disconnect()"} for ${withArticle(kind)}`;
  const mayHaveLevel = connect && kind === "appender";
  const [options, ...more] = extra;
  if (mayHaveLevel && thresholdOf(engine.hub.levels, options) !== undefined)
    fail(`To connect at a level, write { level: "${options}" }.`);
  refuseMore(what, extra);
  if (more.some((arg) => arg !== undefined)) fail(`${what} has too many arguments.`);
  if (!mayHaveLevel && options !== undefined)
    fail(`${what} takes no options. Only an appender is connected at a level.`);
  const { level } = checkOptions(what, options as ConnectOptions, ["level"]);
  if (level !== undefined) checkThreshold(engine.hub.levels, level);
  return level ?? connect;
}

export function createHandle(engine: Engine, kind: Kind, name: string): Handle {
  const { transactions } = engine;
  requirePart(transactions.draft, kind, name);
  const linker =
    (connect: boolean) =>
    (patterns: Patterns, ...extra: unknown[]) => {
      const connection = connectionOf(engine, kind, connect, extra);
      setLink(engine, kind, name, parsePatterns(patterns, failPattern), connection);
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
      setLink(engine, kind, name, patterns, connectionOf(engine, kind, connect, extra));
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
      checkThreshold(engine.hub.levels, level);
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
