// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.

/** Under this key, a console method that `captureConsole` put in place keeps the one that it replaced. */
export const ORIGINAL: unique symbol = Symbol.for("patchlog.console.v1");

export type ConsoleMethod = ((...args: unknown[]) => void) & { [ORIGINAL]?: ConsoleMethod };
