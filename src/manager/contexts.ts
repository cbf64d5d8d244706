// `withContext` and `addContext`. A context has one object with all its fields, which is all that an entry reads.

import type { Fields } from "../contract/entry.js";
import type { Context, ContextStore, Hub } from "../contract/hub.js";
import type { RequestContext } from "../contract/requests.js";
import { checkFields } from "../log/adapting.js";
import { mergeFields, put } from "../values/fields.js";

/** A loop that schedules itself from inside a context nests without end, so the links are cut at this depth. */
const MAX_LINKS = 32;

/** How the fields of a nested context came about, so that they can take in what is added to the outer ones later. */
interface Nesting {
  readonly fields: Fields;
  readonly own: Fields;
  readonly outerFields: Fields;
  readonly outer: Nesting | undefined;
  readonly links: number;
  /** The count of `additions` that it has caught up with. */
  seen: number;
}

type NestedContext = Context & { readonly nesting?: Nesting };

let additions = 0;

/** A request's context is a copy of the outer one with other fields, of which the nesting says nothing. */
const nestingOf = ({ nesting, fields }: NestedContext): Nesting | undefined =>
  nesting?.fields === fields ? nesting : undefined;

function catchUp(nesting: Nesting): void {
  if (nesting.seen === additions) return;
  nesting.seen = additions;
  const { fields, own, outerFields, outer } = nesting;
  if (outer) catchUp(outer);
  for (const key of Object.keys(outerFields))
    if (!Object.hasOwn(own, key) && fields[key] !== outerFields[key]) put(fields, key, outerFields[key]);
}

/** A store whose contexts are up to date when they are read. */
export class Contexts implements ContextStore {
  constructor(private readonly store: ContextStore) {}

  getStore(): Context | undefined {
    const context: NestedContext | undefined = this.store.getStore();
    if (context?.nesting) catchUp(context.nesting);
    return context;
  }

  run<T>(context: Context, fn: () => T): T {
    return this.store.run(context, fn);
  }
}

/** A context with `own` fields, inside the running one. */
export function contextWith(hub: Hub, own: Fields): NestedContext {
  const around = hub.context.getStore();
  if (!around?.fields) return around ? { ...around, fields: own } : { fields: own };
  const fields = mergeFields([around.fields, own]);
  const linked = nestingOf(around);
  const outer = linked && linked.links < MAX_LINKS ? linked : undefined;
  const links = (outer?.links ?? 0) + 1;
  return {
    ...around,
    fields,
    nesting: { fields, own, outerFields: around.fields, outer, links, seen: additions },
  };
}

/** Makes the `addContext` of a hub, which may be an older copy's. */
export function createAddContext(hub: Hub): (fields: object) => void {
  let hasReported = false;
  return (given) => {
    const added = checkFields("addContext()", given);
    const context: RequestContext | undefined = hub.context.getStore();
    if (context?.fields) {
      const [nesting, { request }] = [nestingOf(context), context];
      for (const key of Object.keys(added)) {
        put(context.fields, key, added[key]);
        if (nesting) put(nesting.own, key, added[key]);
      }
      if (nesting && request && !request.ended)
        request.addedInside = mergeFields([request.addedInside, added]);
      additions++;
    } else if (!hasReported) {
      hasReported = true;
      const message =
        "addContext() was called outside any context, so without effect. Call it inside withContext() or a request, or use setFields().";
      hub.report("NO_CONTEXT", message);
    }
  };
}
