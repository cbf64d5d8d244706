// The options that `logRequests` and `logFetch` share.

import { checkFunction, checkOptions, expect } from "../checks/options.js";
import type { Level } from "../contract/entry.js";
import type { Hub } from "../contract/hub.js";
import { checkLog, hubOf } from "../log/adapting.js";
import { getLog } from "../log/index.js";
import type { Log } from "../log/types.js";

/** The options of `logRequests` and `logFetch`. */
export interface RequestLogOptions<Request> {
  /** Where closing entries go. `getLog("http")` by default. */
  log?: Log | undefined;
  /** The header that brings and returns the request's id. `"x-request-id"` by default. */
  header?: string | undefined;
  /** Leaves out the closing entry of a request, such as a health check's. It still has its id. */
  skip?: ((request: Request) => boolean) | undefined;
  /** The level of the closing entry. By default `error` from status 500, and else `info`. */
  level?: ((status: number) => Level) | undefined;
  /**
   * Gives what an entry has as `err`, or nothing. `status` is the one that the error was answered with, and 500 if
   * it got no answer. By default an error has no stack below 500, and never the request's body.
   */
  error?: ((err: unknown, status: number) => unknown) | undefined;
}

export interface RequestSettings<Request> extends RequestLogOptions<Request> {
  readonly log: Log;
  /** The hub of `log`. */
  readonly hub: Hub;
  readonly header: string;
}

export function checkSettings<Request>(
  owner: string,
  options: RequestLogOptions<Request> | undefined,
): RequestSettings<Request> {
  const {
    log = getLog("http"),
    header = "x-request-id",
    skip,
    level,
    error,
  } = checkOptions(owner, options, ["log", "header", "skip", "level", "error"]);
  checkLog(`The log of ${owner}`, log);
  expect(
    typeof header === "string" && /^[\w-]+$/.test(header),
    `The header of ${owner}`,
    "a header's name",
    header,
  );
  if (skip !== undefined) checkFunction(`The skip of ${owner}`, skip);
  if (level !== undefined) checkFunction(`The level of ${owner}`, level);
  if (error !== undefined) checkFunction(`The error of ${owner}`, error);
  return { log, hub: hubOf(log), header: header.toLowerCase(), skip, level, error };
}
