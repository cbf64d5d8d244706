import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { createFormatter, redact } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";
import { FORMS } from "./redact-lines/index.js";

describe("redact", () => {
  const json = createFormatter("json");

  test.each([false, true])("finds keys in any case, wherever they are (cached: %s)", (cache) => {
    const { log, out, modifier, manipulateLogs, withContext, flushLogCache } = wiredManager({ cache });
    class Account {
      PASSWORD = "hunter2";
    }
    const fields = {
      list: [[{ Password: { nested: "hunter2" } }]],
      map: new Map([["passWord", "hunter2"]]),
      set: new Set([new Account()]),
      headers: new Headers({ Token: "hunter2" }),
      err: new Error("failed", { cause: Object.assign(new Error("inner"), { password: "hunter2" }) }),
      lazy: { toJSON: () => ({ password: "hunter2" }) },
      kept: "visible",
    };
    const before = inspect(fields, { depth: null });
    modifier("secrets", redact({ keys: ["password", "TOKEN"] })).connect("*");
    manipulateLogs("*").setFields({ token: "hunter2" });
    withContext({ Token: "hunter2" }, () =>
      log.with({ PassWord: "hunter2" }).info("m", () => fields, new Account()),
    );
    flushLogCache();
    const line = json(out.entries[0]);
    expect(line).not.toContain("hunter2");
    expect(line.match(/\[Redacted\]/g)).toHaveLength(10);
    expect(line).toContain('"kept":"visible"');
    expect(inspect(fields, { depth: null })).toBe(before);
  });

  test("patterns cover the message, string values and stacks, every time", () => {
    const modifier = redact({ patterns: [/sk_\w+/y, "\\d{4}-\\d{4}", /z*/] });
    const fields = {
      err: new Error("bad sk_one"),
      deep: [new URL("https://example.com/sk_two"), Object("1234-5678")],
    };
    for (const _ of [1, 2]) {
      const entry = modifier(entryOf(fields, { msg: "use sk_a or sk_b" }));
      expect(entry.msg).toBe("use [Redacted] or [Redacted]");
      expect(json(entry)).not.toMatch(/sk_|1234-/);
      expect(entry.fields.err.stack).toContain("bad [Redacted]\n");
    }
  });

  test("finds keys where URLs and requests keep them as text", () => {
    const fields = {
      url: new URL("postgres://user:hunter2@db.example/app?a=1&Token=hunter2"),
      query: new URLSearchParams({ token: "hunter2", tokens: "3" }),
      req: { rawHeaders: ["Token", "hunter2", "Host", "token"], _header: "GET /\r\nToken: hunter2\r\n" },
    };
    expect(redact({ keys: ["password", "token", "a.+("] })(entryOf(fields)).fields).toEqual({
      url: "postgres://user:[Redacted]@db.example/app?a=1&Token=[Redacted]",
      query: "token=[Redacted]&tokens=3",
      req: {
        rawHeaders: ["Token", "[Redacted]", "Host", "token"],
        _header: "GET /\r\nToken: [Redacted]\r\n",
      },
    });
  });

  test("finds them in the message too, which may be an error's", () => {
    const { log, out, modifier } = wiredManager();
    modifier("secrets", redact({ keys: "password, token" })).connect("*");
    log.error(new Error("cannot reach postgres://u:hunter2@db/x"));
    log.info("GET /x?token=hunter2");
    expect(out.messages()).toEqual(["cannot reach postgres://u:[Redacted]@db/x", "GET /x?token=[Redacted]"]);
  });

  test.each([
    ["user.pin", (pin) => ({ User: { pin }, pin: 1, deep: { user: { pin } }, "user.pin": pin })],
    ["*.pin", (pin) => ({ a: { pin }, b: new Map([["pin", pin]]), pin: 1 })],
    ["user.*", (pin) => ({ user: { a: pin, b: pin }, other: { a: 1 } })],
    ["users[*].pin", (pin) => ({ users: [{ pin, id: 1 }, { pin }], pin: 1 })],
    ["pins[1]", (pin) => ({ pins: [1, pin, 1] })],
    ['a["b.c"]', (pin) => ({ a: { "b.c": pin, b: { c: 1 } } })],
    ["req.headers.pin", (pin) => ({ req: { headers: { pin }, rawHeaders: ["Pin", pin, "Host", "pin"] } })],
  ])("takes %s as a path", (keys, shape) => {
    expect(redact({ keys })(entryOf(shape("hunter2"))).fields).toEqual(shape("[Redacted]"));
  });

  test("reads a pattern between slashes as a configuration does", () => {
    expect(redact({ patterns: "/sk_\\w+/gi" })(entryOf({}, { msg: "use SK_a" })).msg).toBe("use [Redacted]");
  });

  test("keys and members that redaction makes equal all stay", () => {
    const pairs = [
      ["a@x", 1],
      ["b@x", 2],
    ];
    const fields = { map: new Map(pairs), set: new Set(["a@x", "b@x"]), object: Object.fromEntries(pairs) };
    const hidden = [
      ["[Redacted]", 1],
      ["[Redacted] 2", 2],
    ];
    expect(redact({ patterns: /\w@x/ })(entryOf(fields)).fields).toEqual({
      map: new Map(hidden),
      set: new Set(["[Redacted]", "[Redacted] 2"]),
      object: Object.fromEntries(hidden),
    });
  });

  test("a toJSON cannot bring the secret back", () => {
    const sneaky = { toJSON: () => ({ password: "hunter2", toJSON: () => "hunter2" }) };
    const error = new (class extends Error {
      toJSON() {
        return { password: "hunter2" };
      }
    })();
    expect(json(redact({ keys: "password" })(entryOf({ sneaky, error })))).not.toContain("hunter2");
  });

  test("the usual list lets flags and null through, and a named key does not", () => {
    const fields = { hasPassword: false, token: true, secret: null, list: [["cookie", null]] };
    expect(redact()(entryOf(fields)).fields).toEqual(fields);
    expect(
      redact({ defaults: true, keys: "token, secret" })(entryOf(fields, { msg: "a token=true" })),
    ).toMatchObject({
      msg: "a token=[Redacted]",
      fields: { hasPassword: false, token: "[Redacted]", secret: "[Redacted]" },
    });
  });

  test("the working directory is no password", () => {
    const fields = { env: { PWD: "/srv/app" }, odbc: { PWD: "hunter2" } };
    expect(redact()(entryOf(fields)).fields).toEqual({
      env: { PWD: "/srv/app" },
      odbc: { PWD: "[Redacted]" },
    });
  });

  test("a name or key that is a secret's hides the value beside it", () => {
    const shape = (value) => ({
      env: [
        { name: "DB_PASSWORD", value },
        { name: "PORT", value: 80 },
        { name: "USE_TOKEN", value: true },
      ],
      setting: { value, key: "apiKey" },
      parameter: { Name: "/prod/secret", Value: value },
      vars: [{ name: "PIN", value }],
    });
    expect(redact({ defaults: true, keys: "vars.pin" })(entryOf(shape("hunter2"))).fields).toEqual(
      shape("[Redacted]"),
    );
  });

  test("except leaves names and paths alone, and nothing inside or beside them", () => {
    const shape = (secret) => ({
      NextPageToken: "p2",
      cursorToken: FORMS.jwt().replace(/\..*/, ".e30.sig"),
      games: [{ sessionId: 5 }],
      sessionId: secret,
      credentials: { user: "ada", password: secret },
    });
    const except = ["nextPageToken, cursorToken", "games[*].sessionId", "credentials"];
    expect(redact({ except })(entryOf(shape("hunter2"))).fields).toEqual(shape("[Redacted]"));
  });

  test("except turns the usual list on beside keys, and a named key wins over it", () => {
    const { fields } = redact({ keys: "token", except: "token, jwt" })(
      entryOf({ token: "a", jwt: "b", cvv: 1 }),
    );
    expect(fields).toEqual({ token: "[Redacted]", jwt: "b", cvv: "[Redacted]" });
  });

  test("a configuration takes except", () => {
    const { configure, log, out } = wiredManager();
    configure({
      modifiers: { secrets: { type: "redact", except: "pageToken" } },
      rules: [{ logs: "*", connect: ["secrets"] }],
    });
    log.info("m", { pageToken: "p2", token: "t" });
    expect(out.entries[0].fields).toEqual({ pageToken: "p2", token: "[Redacted]" });
  });

  test.each([
    [{ keys: [] }],
    [{ keys: undefined }],
    [{ defaults: false }],
    [{ defaults: "yes" }],
    [{ except: "token", defaults: false }],
    [{ except: [1] }],
    [{ key: ["a"] }],
    [{ keys: [1] }],
    [{ keys: ["*token"] }],
    [{ patterns: ["("] }],
    [{ patterns: [null] }],
  ])("%j is refused", (options) => expect(() => redact(options)).toThrow(/redact\(\)/));
});
