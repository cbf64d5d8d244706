// Changes that are meant to end: overrides, and taps.

import { checkMs, checkOptions, expect, fail, thresholdOf } from "../checks/options.js";
import type { Entry, Fields } from "../contract/entry.js";
import type { OverrideState, Patches } from "../contract/owner.js";
import { createNote } from "../log/note.js";
import { idleTimer } from "../process/exit.js";
import { type Condition, parseCondition } from "./conditions.js";
import type { Engine } from "./engine.js";
import { isAbout, parseList } from "./log-list.js";
import type { Override } from "./override.js";
import { MAX_USED_LOGS } from "./router.js";
import type { OverrideOptions } from "./types.js";
import { requirePart } from "./wiring.js";

/** Each is looked at for every log whenever the rules change. */
const [MAX_OVERRIDES, MAX_CONDITIONS] = [100, 16];

/** The conditions of an override are tested before there is an entry. */
export function parseWhere(what: string, where: unknown): Condition[] {
  const texts: unknown[] = [where].flat();
  expect(texts.length <= MAX_CONDITIONS, what, `at most ${MAX_CONDITIONS} conditions`, where);
  return texts.map((text) => {
    expect(typeof text === "string", what, 'text such as "tenant=acme", or a list of such', text);
    const condition = parseCondition(what, text);
    if (/^(msg|level|logger|thread|site)$/.test(condition.key))
      fail(`${what} sees only context, bound and inherited fields, and not an entry's ${condition.key}.`);
    return condition;
  });
}

export class LivePatches implements Patches {
  /** Oldest first, each with the function that ends it. */
  readonly #overrides = new Map<Override, () => void>();

  constructor(private readonly engine: Engine) {}

  override(list: string, options?: OverrideOptions): () => void {
    const { transactions, hub } = this.engine;
    const { ms, where = [], appender } = checkOptions("override()", options, ["ms", "where", "appender"]);
    const wait = ms === undefined ? undefined : checkMs("The ms of override()", ms);
    const override: Override = {
      list,
      items: parseList(hub.levels, list),
      where: parseWhere("The where of override()", where),
      appender:
        appender === undefined ? undefined : requirePart(transactions.draft, "appender", appender).name,
      until: wait === undefined ? undefined : Date.now() + wait,
    };
    if (this.#overrides.size >= MAX_OVERRIDES)
      fail(`There are ${MAX_OVERRIDES} overrides already. End some first.`);
    const about = {
      list,
      ...(override.where.length > 0 && { where: override.where.map(({ text }) => text) }),
      ...(appender !== undefined && { appender }),
    };
    let timer: ReturnType<typeof idleTimer>;
    const end = (): void =>
      transactions.onCommit(() => {
        if (!this.#overrides.delete(override)) return;
        clearTimeout(timer);
        this.#apply();
        this.note("An override has ended", about);
      });
    transactions.onCommit(() => {
      this.note("An override has begun", { ...about, ms });
      if (wait !== undefined) timer = idleTimer(end, wait);
      this.#overrides.set(override, end);
      this.#apply();
    });
    return end;
  }

  overrides(): OverrideState[] {
    return [...this.#overrides.keys()].map(({ list, where, appender, until }) => ({
      list,
      where: where.map(({ text }) => text),
      appender,
      ms: until && Math.max(until - Date.now(), 0),
    }));
  }

  usedLogs(): { names: string[]; isPartial: boolean } {
    const names = [...this.engine.router.usedLogs];
    return { names: names.slice(0, MAX_USED_LOGS), isPartial: names.length > MAX_USED_LOGS };
  }

  endOverrides(): number {
    const ends = [...this.#overrides.values()];
    for (const end of ends) end();
    return ends.length;
  }

  tap(list: string, output: (entry: Entry) => void, written = false): () => void {
    const { levels } = this.engine.hub;
    const given = parseList(levels, list);
    // A list that starts with an exclusion starts from everything.
    const items = given[0]?.enabled === false ? [...parseList(levels, "info"), ...given] : given;
    const minFor = (log: string, writtenFrom: number): number =>
      written
        ? writtenFrom
        : (thresholdOf(levels, items.findLast((item) => isAbout(item, log))?.level) ?? Infinity);
    return this.engine.router.addTap({ minFor, output, ledger: this.engine.createLedger("A tail") });
  }

  note(msg: string, fields: Fields): void {
    this.engine.accept(createNote(msg, fields));
  }

  #apply(): void {
    this.engine.transactions.change((wiring) => ({ ...wiring, overrides: [...this.#overrides.keys()] }));
  }
}
