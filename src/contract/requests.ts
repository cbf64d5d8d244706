// CONTRACT: other installed versions of patchlog, older and newer, rely on this. It may grow by optional
// members, and must never change.
//
// What `patchlog/http` notes on requests, in their context, and on Express's objects.
import type { Fields } from "./entry.js";
import type { Context } from "./hub.js";

/** All that a context holds of a request, since timers and pooled connections can keep a context for long. */
export interface RequestState {
  /** What has been added for the closing entry. */
  fields: Fields | undefined;
  /** What `addContext` has added to contexts inside the request's own. */
  addedInside?: Fields | undefined;
  /** Set once it is too late for that entry. */
  readonly ended: boolean;
  /** The `IDENTITY` of a fetch `Request`. */
  readonly mark: symbol | undefined;
  /** Takes an error of the request, also after its end. */
  fail?(error: unknown): void;
}

export interface RequestContext extends Context {
  readonly request?: RequestState;
}

/** On a request that is being logged: the function that takes its errors. */
export const FAIL: unique symbol = Symbol.for("patchlog.request.fail.v1");
/** On an Express request: its last route, and where that route's router is mounted. */
export const MATCH: unique symbol = Symbol.for("patchlog.request.match.v1");
/** On the prototype of Express's layers: `true` once the errors that pass them are watched. */
export const WATCHED: unique symbol = Symbol.for("patchlog.express.watched.v1");
/** On an Express app: how many layers it had when it was last looked at. */
export const LAYER_COUNT: unique symbol = Symbol.for("patchlog.express.layers.v1");
/** On a fetch `Request`: what tells the context of its logging from others. */
export const IDENTITY: unique symbol = Symbol.for("patchlog.request.identity.v1");
