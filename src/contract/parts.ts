// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.
//
// What outputs, modifiers and filters look like to the manager.
import type { Entry } from "./entry.js";

/** An output with a life cycle. Any of its methods may return a promise. */
export interface OutputObject {
  write(entry: Entry): unknown;
  /** Writes out what is held. Returning or resolving to `false` says that some of it is still unwritten. */
  flush?(): unknown;
  /** Called when the last appender that uses this output goes. */
  close?(): unknown;
}

/** Where an appender's entries go. */
export type Output = ((entry: Entry) => unknown) | OutputObject;

/** Returned by a modifier to drop the entry. */
export const STOP: unique symbol = Symbol.for("patchlog.stop");

/** Returns a changed copy of the entry, nothing to leave it alone, or `STOP` to drop it. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function without a return statement is a valid modifier
export type Modifier = (entry: Entry) => Entry | typeof STOP | undefined | void;

/** What is known of an entry before its lazy arguments run. */
export type FilterInput = Omit<Entry, "msg" | "site">;

/** Returns whether the entry may pass. */
export type Filter = (entry: FilterInput) => boolean;

/** How a built-in output tells its appender of what happens after `write` has returned. */
export interface Ledger {
  /** One entry that was accepted will not be written after all. */
  drop(): void;
  fail(error: unknown): void;
  /** One entry that was accepted has begun to wait for its destination, or with -1 has ceased to. */
  queue?(change: 1 | -1): void;
  /** Hands an entry to the output of another appender. */
  forward(appender: string, entry: Entry): void;
  /** During a write to an output that `asksTakers`: whether that appender takes the same entry itself. */
  isTakenBy?(appender: string): boolean;
  /** Makes flushing `output` wait for a write to it, and reports if that fails. */
  waitFor?(output: Output, write: PromiseLike<unknown>): void;
}

/** What the manager needs to know of a built-in output, modifier or filter. Its presence marks one. */
export interface Traits {
  /** The output or modifier shows call sites, so its logs should capture them. */
  readonly site?: boolean;
  /** A class that it takes in the place of plain entries. Only the copy of patchlog that has this class can tell. */
  readonly entryClass?: unknown;
  /** Whether a modifier hides secrets, in which case running it twice does no harm. One that does not say may hide some. */
  readonly hides?: boolean;
  /** The filter has a budget, which an entry that only a tail takes must not use up. */
  readonly counts?: boolean;
  /** Other outputs that this one writes to, and so keeps open. */
  readonly outputs?: readonly Output[];
  /** Appenders that this output forwards to. */
  readonly appenders?: readonly string[];
  /** The output asks which appenders take an entry, and gets it before they do. */
  readonly asksTakers?: boolean;
  /** The output hands entries to another manager, whose modifiers may hide more. */
  readonly relays?: boolean;
  /** Called when a change that uses the output has gone live, perhaps more than once. */
  start?(): void;
  /** Stands in for the output's `close` when the manager shuts down. */
  shutdown?(): unknown;
  /** Makes a filter report what it has held back. */
  flush?(): void;
}

export const TRAITS: unique symbol = Symbol.for("patchlog.traits.v1");

export interface BuiltInOutput extends OutputObject {
  readonly [TRAITS]: Traits;
  write(entry: Entry, ledger?: Ledger): void;
  /** After `ms` nobody waits for the answer any more, so nothing should be kept for it. */
  flush?(ms?: number): unknown;
}

/** A filter that can write entries of its own, which no filter sees. `user` tells apart the places that use it. */
export interface ReportingFilter {
  (entry: FilterInput, write?: (note: Entry) => void, user?: string): boolean;
  readonly [TRAITS]: Traits;
}

export const traitsOf = (part: Output | Filter | Modifier): Traits | undefined =>
  (part as Partial<BuiltInOutput>)[TRAITS];

/** Releases before `hides` marked their redactor only by `entryClass`, which no other modifier had that minds running twice. */
export function hides(modifier: Modifier): boolean | undefined {
  const traits = traitsOf(modifier);
  return traits?.hides ?? (traits?.entryClass ? true : undefined);
}

/** In releases before `counts`, only a filter that counted had `flush`. */
export function counts(filter: Filter): boolean {
  const traits = traitsOf(filter);
  return traits?.counts ?? traits?.flush !== undefined;
}

export const isOutput = (value: unknown): value is Output =>
  typeof value === "function" || typeof (value as Partial<OutputObject> | undefined)?.write === "function";
