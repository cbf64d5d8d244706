// Sending must make no more to send. A `fetch` or a client library may log, and OpenTelemetry may trace it. So a
// batch goes out in a context of its own, by which what it causes is known.

import type { Context } from "../contract/hub.js";
import { sharedHub } from "../log/hub.js";
import { withoutTracing } from "../values/span.js";

/** A timer or connection that began during a delivery keeps its context, and may later do the application's work. */
const LINGER_MS = 10_000;

interface Delivery {
  readonly generation: number;
  until: number;
}

type SendingContext = Context & { readonly delivery?: Delivery };

const current = (): Delivery | undefined =>
  (sharedHub().context.getStore() as SendingContext | undefined)?.delivery;

/** Set once a context has been lost at an `await`, as it is in browsers. */
export let isContextLost = false;

/** How many deliveries, each caused by the one before, led to the running code. */
export function generationNow(): number {
  const delivery = current();
  return delivery && performance.now() < delivery.until ? delivery.generation : 0;
}

/** With nothing of the context at hand, which is that of whichever request happened to set the sending off. */
const contextOf = (delivery: Delivery): SendingContext => ({ fields: {}, delivery });

/** Runs `send`, whose end is not known, without spans and so that nothing that it logs is sent. */
export function startSending(send: () => void): void {
  const delivery = { generation: Infinity, until: performance.now() + LINGER_MS };
  sharedHub().context.run(contextOf(delivery), () => withoutTracing(send));
}

/** Runs `send` without spans, and so that what it logs is of this generation. */
export function whileSending<T>(generation: number, send: () => Promise<T>): Promise<T> {
  const delivery: Delivery = { generation, until: Infinity };
  return sharedHub().context.run(contextOf(delivery), async () => {
    try {
      return await withoutTracing(send);
    } finally {
      isContextLost = current() !== delivery;
      delivery.until = performance.now() + LINGER_MS;
    }
  });
}
