export const TRACE = 10;
export const DEBUG = 20;
export const INFO = 30;
export const NOTICE = 35;
export const WARN = 40;
export const ERROR = 50;
export const FATAL = 60;

/** The severity of each built-in level. */
export const SEVERITY = {
  trace: TRACE,
  debug: DEBUG,
  info: INFO,
  notice: NOTICE,
  warn: WARN,
  error: ERROR,
  fatal: FATAL,
};

/** The same, for looking up a name that may be anything. */
export const LEVELS: ReadonlyMap<string, number> = new Map(Object.entries(SEVERITY));
