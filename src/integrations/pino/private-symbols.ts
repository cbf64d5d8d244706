// pino-http's `customProps` reads two members of a logger under symbols that only its own copy of pino has. It asks
// whether the logger has such bindings already, and otherwise makes a child. A child never repeats a key here, so the
// answer is always no.

const ANSWERS: Readonly<Record<string, unknown>> = {
  "pino.stringify": () => "bindings",
  "pino.chindings": "",
};

const get = (target: object, key: string | symbol, receiver: unknown): unknown =>
  typeof key === "symbol" && Object.hasOwn(ANSWERS, key.description ?? "")
    ? ANSWERS[key.description as string]
    : Reflect.get(target, key, receiver);

let answering: object | undefined;

/** Gives a logger those members, by a proxy as its prototype, which can go by a symbol's description. */
export function answerPrivateSymbols(logger: object): void {
  answering ??= Object.create(new Proxy(Object.getPrototypeOf(logger), { get }));
  Object.setPrototypeOf(logger, answering as object);
}
