// The entries that every logger writes. `call(write, logs, n)` makes entry `n`, through `write(log, msg, fields)`,
// which each logger supplies with its own argument order. `expect(n)` lists text that its line must hold.
const error = Object.assign(new Error("connection refused"), { code: "ECONNREFUSED" });
const KILOBYTE = "The quick brown fox jumps over the lazy dog. ".repeat(23).slice(0, 1000);
const MESSAGES = Array.from({ length: 997 }, (_, n) => `step ${n} of the nightly import has finished row `);

export const SHAPES = {
  message: {
    title: "A message alone",
    call: (write, [log]) => write(log, "request completed"),
    expect: () => ["request completed"],
  },
  five: {
    title: "Five flat fields",
    call: (write, [log], n) =>
      write(log, "request completed", {
        method: "GET",
        path: "/api/users",
        status: 200,
        id: n,
        cached: false,
      }),
    expect: (n) => [
      "request completed",
      '"method":"GET"',
      '"path":"/api/users"',
      `"id":${n}`,
      '"cached":false',
    ],
  },
  bound: {
    title: "Bound fields",
    bound: { service: "checkout", region: "eu-west-1", version: 12 },
    call: (write, [log], n) => write(log, "request completed", { status: 200, id: n }),
    expect: (n) => ['"service":"checkout"', '"version":12', `"id":${n}`],
  },
  nested: {
    title: "A nested object",
    call: (write, [log], n) =>
      write(log, "order placed", {
        order: {
          id: n,
          total: 59.9,
          items: [
            { sku: "A-1", count: 2 },
            { sku: "B-7", count: 1 },
          ],
        },
        customer: { tier: "gold", address: { city: "Lyon", zip: "69001" } },
      }),
    expect: (n) => [`"id":${n}`, '{"sku":"B-7","count":1}', '"zip":"69001"'],
  },
  error: {
    title: "An error",
    call: (write, [log], n) => write(log, "query failed", { err: error, id: n }),
    expect: (n) => ["connection refused", "ECONNREFUSED", "shapes.js", `"id":${n}`],
  },
  long: {
    title: "A 1 KB string",
    call: (write, [log], n) => write(log, "body received", { body: KILOBYTE, id: n }),
    expect: (n) => [KILOBYTE, `"id":${n}`],
  },
  unicode: {
    title: "Non-ASCII text",
    call: (write, [log], n) =>
      write(log, "注文を受け付けました 🎉", { city: "Zürich", note: "доставка завтра", id: n }),
    expect: (n) => ["注文を受け付けました 🎉", "доставка завтра", `"id":${n}`],
  },
  varied: {
    title: "No message twice, 1,000 logs",
    logs: 1000,
    call: (write, logs, n) => write(logs[n % 1000], MESSAGES[n % 997] + n, { id: n }),
    expect: (n) => [MESSAGES[n % 997] + n, `module${n % 1000}`, `"id":${n}`],
  },
};
