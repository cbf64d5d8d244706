// Tells transports apart by their shape, as none of their packages is at hand.

import { LEVELS } from "../../log/levels.js";
import { hasMethod } from "../../values/kinds.js";

/** On a stream that wants to be told the level of each line, as those do that parse pino's lines. */
export const PINO_METADATA: unique symbol = /* @__PURE__ */ Symbol.for("pino.metadata");

/** It takes objects, not text. One for winston 2 is no stream. */
export const isWinstonTransport = (value: object): boolean =>
  hasMethod(value, "log") &&
  hasMethod(value, "on") &&
  (!hasMethod(value, "write") || (value as StreamInsides)._writableState?.objectMode === true);

/** What `pino.transport()` gives. */
export const isThreadStream = (value: object): boolean => "worker" in value && hasMethod(value, "flushSync");

interface StreamInsides {
  readonly _writableState?: { readonly objectMode?: boolean };
}

/** pino tells a transport of its levels and keys, and some take no line until it has. */
export function introduceAsPino(transport: object, levels = LEVELS): void {
  const values = Object.fromEntries(levels);
  const labels = Object.fromEntries([...levels].map(([name, severity]) => [severity, name]).reverse());
  (transport as { emit?(event: string, message: object): void }).emit?.("message", {
    code: "PINO_CONFIG",
    config: { levels: { values, labels }, messageKey: "msg", errorKey: "err" },
  });
}
