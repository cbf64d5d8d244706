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

export const TRACE: number = SEVERITY.trace;
export const DEBUG: number = SEVERITY.debug;
export const INFO: number = SEVERITY.info;
export const NOTICE: number = SEVERITY.notice;
export const WARN: number = SEVERITY.warn;
export const ERROR: number = SEVERITY.error;
export const FATAL: number = SEVERITY.fatal;

/** The built-in level with this severity, or the nearest lower one. */
export const builtInLevel = (severity: number): string =>
  [...LEVELS].findLast(([, from]) => severity >= from)?.[0] ?? "trace";

/** From critical, which is 2, to debug, which is 7. Alert and emergency are about the whole system. */
export const syslogSeverity = (severity: number): number =>
  2 + [FATAL, ERROR, WARN, NOTICE, INFO, -Infinity].findIndex((from) => severity >= from);
