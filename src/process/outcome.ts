// Steps that answer at once are not awaited, so that a synchronous output is flushed and closed by the time the
// call that asked for it returns.

/** Whether a step went well: now or later. Never rejects. */
export type Outcome = boolean | Promise<boolean>;

/** How long outputs get to drain, unless the caller says otherwise. */
export const DEFAULT_DEADLINE_MS = 5000;

export const andThen = (outcome: Outcome, next: (ok: boolean) => Outcome): Outcome =>
  typeof outcome === "boolean" ? next(outcome) : outcome.then(next);

export function all(outcomes: Outcome[]): Outcome {
  if (outcomes.every((outcome) => typeof outcome === "boolean")) return outcomes.every(Boolean);
  return Promise.all(outcomes).then((results) => results.every(Boolean));
}

/** Resolves to what `outcome` does, or to false once `ms` have passed. The wait keeps the process alive. */
export function within(outcome: Outcome, ms: number): Outcome {
  if (typeof outcome === "boolean" || ms === Infinity) return outcome;
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), ms);
    outcome.then((ok) => {
      clearTimeout(timer);
      resolve(ok);
    });
  });
}
