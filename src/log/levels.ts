/** The severity of each built-in level. */
export const SEVERITY = {
  trace: 10,
  debug: 20,
  info: 30,
  notice: 35,
  warn: 40,
  error: 50,
  fatal: 60,
} as const;

/** The same, for looking up a name that may be anything. */
export const LEVELS: ReadonlyMap<string, number> = new Map(Object.entries(SEVERITY));

// As literals, so that a bundle holds only those that it uses.
export const DEBUG: typeof SEVERITY.debug = 20;
export const INFO: typeof SEVERITY.info = 30;
export const NOTICE: typeof SEVERITY.notice = 35;
export const WARN: typeof SEVERITY.warn = 40;
export const ERROR: typeof SEVERITY.error = 50;
export const FATAL: typeof SEVERITY.fatal = 60;
