import { generateKeyPairSync } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { asPino, createFormatter, redact } from "../../src/index.ts";
import { entryOf, wiredManager } from "../support/manager.js";
import { run } from "../support/project.js";
import { seeded } from "../support/property.js";
import { FORMS } from "./redact-lines/index.js";

const KEYS = ["password", "token", "authorization", "cookie"];
const hide = (text, options = { keys: KEYS }) => redact(options)(entryOf({}, { msg: text })).msg;
const nested = (value, times) => (times ? nested(JSON.stringify({ body: value, n: 1 }), times - 1) : value);

function written(value) {
  return JSON.parse(createFormatter("json")(redact()(entryOf({ value })))).value;
}

// «» mark what must go, and all else must stay.
test.each([
  '{"user":"u","password":"«a\\"b, c»","n":1}',
  '{ "Token" : «12345», "n": 1 }',
  '{"token":«{"a":["}"],"b":2}»,"n":1}',
  '{"password":"«cut off»',
  '[["accept","x"],["token","«abc»"]]',
  '{"dsn":"host=db password=«abc»","n":1}',
  '{"url":"/a?b=1\\u0026token=«abc»","n":1}',
  "{ user: 'u', password: '«a b»', n: 1 }",
  "{ token: «12», n: 1 }",
  "Map(1) { 'token' => '«abc»' }",
  "{ token: «Secret { value: 'abc' }», n: 1 }",
  "GET /a?token=«abc»&b=2 200",
  "https://shop.invalid/done#token=«abc»",
  "/login?next=%2Fa%3Ftoken%3D«abc»%26b%3D2&c=3",
  "token=«abc»&tokens=3",
  "user[password]=«a+b»&user%5Btoken%5D=«c»&d=1",
  "Server=db;User Id=u;Password=«a b»;Initial Catalog=c",
  "Driver=x;Password=«{a;b=c}»;Port=1",
  "host=db password=«abc» sslmode=require",
  "host=db password = '«it''s»' sslmode=require",
  "HOME=/h\nPASSWORD=«correct horse & battery»\nSHELL=sh",
  'export TOKEN="«a b»"',
  "run --password=«abc» now",
  "db.password=«abc»",
  "Authorization: «Bearer abc»\r\nAccept: */*",
  "GET / HTTP/1.1\nCookie: «a=1; b=2»\nHost: x",
  "curl -H 'Authorization: «Basic abc=»'",
  "sent authorization: «Bearer abc»",
  "db:\n  password: «abc def»\n  port: 1",
  "signed in with password: «hunter2» at noon",
  "postgres://u:«p@ss/w#r?d:x»@db/shop?owner=a@b",
  "redis://:«abc»@cache:6379 is down",
  "postgres://me@corp:«a b»@db",
  "amqp://u:«123/x»@mq and https://u:«p»@h/",
  '{"url":"mysql://u:«p»@db","mail":"a@b"}',
  "password reset mailed; tokens=5, token count 3, see /docs/cookie",
  "invalid token: expired, and a bad password: too short",
  "if (token == null) return",
  "    at parse (/app/lib/token:12:3)",
  "http://localhost:3000/@vite/client and http://token:8080/a?mail=a@b",
  "mail a@b about http://host:8080 or c@d",
  "my_token=1&tokenizer=2",
  "https://u:«2024#abc»@h/ https://u:«2024?abc»@h/ https://u:«123/abc»@h/",
  'postgres://u:«a",bc»@h/',
  "postgres://u:«12 abc»@h/",
  "postgres://u:«a@b cd»@h/",
  "postgres://u:«p»@db failed, mail a@b.example",
  "postgres:\\/\\/u:«abc»@h",
  "?to=postgres%3A%2F%2Fu%3A«a%2540b»%40h&mail=a%40b",
  "?to=http%3A%2F%2Fh%3A80%2F%3Fmail%3Da%40b",
  "redis://h:6379/0?client=a@b",
  "http://api:8080/users/a@b.example https://npm.example:443/pkg@1.2.3",
  '{"url":"http://h:80","mail":"a@b"}',
  "password=«Xy7;k=abc»",
  "with password=«abc,d=e» n=1",
  "a=1,password=«abc»,d=2",
  "a=1;password=«abc»;d=2",
  "Password=«abc»;User Id=u",
  "password=«'ab'cd» n=1",
  '<a token="«abc»"/>',
  "{ password: «[Object: null prototype] { a: 1, b: 'abc' }», n: 1 }",
  "{ password: «<ref *1> Box [Tag] { a: 1, b: 'abc' }», n: 1 }",
  "{\n  token: «'aaa\\n' +\n    \"it's abc\"»,\n  n: 1\n}",
  "authorization=«Bearer abc» status=200",
  'x authorization=«Digest user="u", response=abc»',
  'Authorization: «Digest user="u", nc=1, response="abc"»\nHost: h',
  "sent Authorization: «Token abc»",
  "sent Authorization: «ApiKey abc»",
  "x cookie=«a=1; sid=abc» status=200",
  '{"password":\n "«abc»"}',
  "password:\nnext line",
  "password\t= «abc»",
  "password[]=«a»&password[0]=«b»&user[token][]=«c»&token%5B1%5D=«d»&e[0]=1",
  "%7B%22password%22%3A%22«a%5C%22b»%22%2C%22token%22%3A«12»%2C%22n%22%3A1%7D",
  "rawHeaders: [\n 'Vary',\n 'cookie',\n 'Authorization',\n '«Bearer abc»',\n 'Host', 'h' ]",
  '{"rawHeaders":["Host","h","Cookie","«a=1»"],"names":["a","token","b"]}',
])("%j", (marked) => expectHidden(marked));

/** Checks that what stands in «» goes, that all else stays, and that a second pass changes nothing. */
function expectHidden(marked, options) {
  const hidden = hide(marked.replace(/[«»]/g, ""), options);
  expect(hidden).toBe(marked.replace(/«.*?»/gs, "[Redacted]"));
  expect(hide(hidden, options)).toBe(hidden);
}

test.each([
  'token: "«abc»\n    at f (a.js:1:2)\n    at "g" (a.js:3:4)',
  "token: '«abc»\nuser: 'bob'",
  'token: "«one\ntwo»" done',
  "token: «[abc»\nnext ] line",
  "token: «{»\nnext line",
  "secrets: «{\n  a: 'b'\n}»\nnext line",
  '{"stack":"token: \\"«abc»\\n    at f (a.js:1:2)","n":1}',
  '{"msg":"token: \\"«abc»","n":1}',
  '{"stack":"bad token=«abc»\\n    at f (a.js:1:2)","n":1}',
])("a value ends with its line unless it closes: %j", (marked) => expectHidden(marked, {}));

test.each([
  "token: «a1b2c3» issued to user 12",
  "login with password: «correct horse battery staple»",
  "using API key: «a1b2c3» for search",
  "paid with card number: «4000 0566 5566 5556» today",
  'curl -H "Authorization: «Bearer abc»" https://a.example/',
  "set password = ?, token = '«?»' where secret = $1",
  '[{"name":"A_TOKEN","value":"«abc»"},{"value":"1","name":"PORT"}]',
])("the usual list takes the secret, and leaves the rest: %j", (marked) => expectHidden(marked, {}));

test("a named key may have spaces, and leaves placeholders alone", () =>
  expectHidden("sent first name=«Ada» where pin = ?\npin: «one of a kind»", { keys: ["first name", "pin"] }));

test.each([
  "/a?pageToken=p2&token=«abc»",
  "game.sessionId=5 game[sessionId]=6 sessionId=«7»",
  '{"game":{"sessionId":5},"sessionId":"«s1»"}',
  '{"game":{"id":5},"user":{"sessionId":"«s1»"}}',
  `?pageToken=${FORMS.jwt()}&other=«${FORMS.jwt()}»`,
  "using API key: k1234",
])("except holds in text: %#", (marked) =>
  expectHidden(marked, { except: ["pageToken", "game.sessionId", "api key"] }),
);

test.each(Object.keys(FORMS).filter((form) => !/word|hex|uuid|base64|pem/.test(form)))(
  "a token of the form %s needs no key, and is found only by the usual list",
  (form) => {
    const token = FORMS[form]();
    expectHidden(`tried «${token}», then (%22«${token}»%22)`, {});
    expect(written({ [token]: [token] })).toEqual({ "[Redacted]": ["[Redacted]"] });
    expect(hide(token)).toBe(token);
  },
);

test("a real private key goes whole, however it is written or cut, and a public one stays", () => {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const locked = { type: "sec1", cipher: "aes-128-cbc", passphrase: "a" };
  for (const options of [{ type: "pkcs8" }, locked]) {
    const pem = privateKey.export({ format: "pem", ...options }).trim();
    const cut = pem.slice(0, pem.lastIndexOf("\n", pem.lastIndexOf("\n") - 1) - 30);
    for (const text of [
      pem,
      pem.replaceAll("\n", "\\n"),
      pem.replaceAll("\n", " "),
      inspect(pem).slice(1, -1),
      cut,
    ])
      expectHidden(`read «${text}»\n    at f (a.js:1:2)`, {});
    expectHidden(`token=«${pem}»\nPORT=1`, { keys: "token" });
  }
  expectHidden(publicKey.export({ format: "pem", type: "spki" }), {});
});

test.each([1, 2, 3])("JSON inside %i more levels of JSON stays well formed", (levels) => {
  const text = (password) => nested(JSON.stringify({ password, n: 1 }), levels);
  expect(hide(text('a"b\\'))).toBe(text("[Redacted]"));
});

test("a path counts in text once its other keys have come", () => {
  const options = { keys: ["user.pin"] };
  expect(hide('{"pin":1,"user":{"pin":2}}', options)).toBe('{"pin":1,"user":{"pin":[Redacted]}}');
});

test("text that is all near misses is read to its end", () => {
  for (const unit of [
    "token",
    "=",
    "a:",
    "://a:",
    "token: a ",
    '"\\',
    "\\",
    " ",
    "%3D",
    "',",
    "?token=",
    "{",
    "://a:1 ",
    "://a:b@c ",
    "%3A%2F%2Fa%3A%40",
    "%22%3A",
    "[0]=",
    "rawHeaders:['",
    "rawHeaders:'a',",
    "token: {\n",
    "token: '\n",
    "name: key value: ",
    "a:{",
    "eyJ-",
    "eyJaaaaaaaa.",
    "Bearer ",
    "&sig=",
    `-----BEGIN ${"PRIVATE"} KEY-----`,
  ]) {
    const text = `@ password=x;${unit.repeat(100_000 / unit.length)}\n&token=hunter2`;
    expect(hide(text, { except: "a.b", keys: KEYS }), unit).not.toContain("hunter2");
  }
});

test("with no options the usual secrets are hidden, however they are spelt", () => {
  const secret =
    "password DB_PASSWORD apiKey api_key X-Api-Key access_token set-cookie clientSecret Authorization";
  const harmless = "author tokens tokenCount secretary key passwordless keyword";
  const fieldsOf = (names, value) => Object.fromEntries(names.split(" ").map((name) => [name, value]));
  const entry = entryOf({ ...fieldsOf(`${secret} ${harmless} pin`, "x") }, { msg: "a?api-key=x" });
  for (const [options, pin] of [
    [undefined, "x"],
    [{ defaults: true, keys: "pin" }, "[Redacted]"],
  ]) {
    expect(redact(options)(entry)).toMatchObject({
      msg: "a?api-key=[Redacted]",
      fields: { ...fieldsOf(secret, "[Redacted]"), ...fieldsOf(harmless, "x"), pin },
    });
  }
  expect(redact({ keys: "pin" })(entry).fields.password).toBe("x");
});

test("variants of the usual names are hidden, and flags and counts are not", () => {
  const names =
    "password_confirmation passwordConfirm password2 passwords apiKeys secrets pass DB_PASS smtpPass SECRET_KEY_BASE";
  for (const name of names.split(" ")) {
    expect(written({ [name]: "x" })).toEqual({ [name]: "[Redacted]" });
    expect(hide(`${name}=x`, {})).toBe(`${name}=[Redacted]`);
  }
  const harmless = { max_tokens: 4096, pass: true, secrets: 3, bypass: "x", passwordPolicy: "x" };
  expect(written(harmless)).toEqual(harmless);
  for (const text of [JSON.stringify(harmless), "pass=2 fail=0", "second pass: 120ms"])
    expect(hide(text, {})).toBe(text);
});

test("a list of pairs has keys, and a key may be a URL", () => {
  const pairs = [...new Headers({ accept: "any", authorization: "hunter2" })];
  expect(
    written({ pairs, names: ["password", "email"], "https://u:hunter2@h/": 1, "token:count": 2 }),
  ).toEqual({
    pairs: [
      ["accept", "any"],
      ["authorization", "[Redacted]"],
    ],
    names: ["password", "email"],
    "https://u:[Redacted]@h/": 1,
    "token:count": 2,
  });
});

test("asPino's own redact covers the objects that it formats", () => {
  const { log, out } = wiredManager();
  asPino(log, { redact: ["user.pin"] }).info("%o %s", { user: { pin: 1, id: 7 } }, "text");
  expect(out.messages()).toEqual(['{"user":{"pin":"[Redacted]","id":7}} text']);
});

test("what asPino and captureConsole format into a message is covered", async () => {
  const { log, out, modifier } = wiredManager();
  modifier("secrets", redact()).connect("*");
  asPino(log).info("%j %o %s", { password: "hunter2" }, new Map([["token", "hunter2"]]), {
    a: { token: ["hunter2"] },
  });
  const { stdout } = await run(`import * as P from "patchlog"; import http from "node:http";
    P.appender("out", P.toConsole({ format: "json" }), { modifiers: [P.redact()] }).connect("*");
    P.flushLogCache(); P.captureConsole("console");
    console.log("%o %s", { password: "a long line\\nhunter2".repeat(9) }, { token: "hunter2" }, new Map([["token", "hunter2"]]));
    const req = Object.assign(new http.IncomingMessage(), { method: "GET", rawHeaders: ["Cookie", "hunter2"] });
    console.log({ req });`);
  expect(out.messages()[0] + stdout).not.toContain("hunter2");
  expect([out.messages()[0].match(/Redacted/g).length, stdout.match(/Redacted/g).length]).toEqual([3, 3]);
});

test("a secret planted anywhere in any value is found in no format", () => {
  const SECRET = "zq8xv1";
  const filler = fc.jsonValue({ maxDepth: 1 });
  const planted = fc
    .tuple(fc.constantFrom(...KEYS, "PassWord"), fc.string())
    .chain(([key, noise]) =>
      fc.constantFrom(
        { [key]: noise + SECRET },
        { [key]: { a: [noise + SECRET] } },
        new Map([[key, noise + SECRET]]),
        new URLSearchParams({ a: noise, [key]: noise + SECRET }),
        new URL(`https://u:${SECRET}@host.invalid/`),
        JSON.stringify({ [key]: noise + SECRET }),
        inspect({ [key]: noise + SECRET }),
        `${key}: ${SECRET}`,
      ),
    );
  class Box {
    constructor(content) {
      this.content = content;
    }
  }
  const wrap = fc.constantFrom(
    (value, other) => ({ other, value }),
    (value, other) => [other, value],
    (value, other) => new Map([[other, value]]),
    (value, other) => new Set([other, value]),
    (value) => new Box(value),
    (value) => ({ toJSON: () => [value] }),
    (value) => ({ [inspect.custom]: () => [value] }),
    (value) => Object.defineProperty({}, "live", { get: () => value, enumerable: true }),
    (value) => new Error("failed", { cause: value }),
    (value) => (typeof value === "string" ? new Error(value) : [value]),
    (value) => (typeof value === "string" ? JSON.stringify({ text: value }) : [value]),
  );
  const place = fc.constantFrom(
    ({ log }, value) => log.info("m", { value }),
    ({ log }, value) => log.info(value),
    ({ log }, value) => log.info("m", 1, value),
    ({ log }, value) => log.with({ value }).info("m"),
    ({ log, withContext }, value) => withContext({ value }, () => log.info("m")),
    ({ log }, value) => asPino(log).info("m %j", value),
  );
  const formats = ["json", "text", "pretty", "{msg} {fields}"].map(createFormatter);
  const wraps = fc.array(fc.tuple(wrap, filler), { maxLength: 4 });
  fc.assert(
    fc.property(planted, wraps, place, fc.boolean(), (secret, layers, write, cache) => {
      const manager = wiredManager({ cache });
      manager.modifier("secrets", redact({ keys: KEYS })).connect("*");
      write(
        manager,
        layers.reduce((value, [around, other]) => around(value, other), secret),
      );
      manager.flushLogCache();
      for (const format of formats) expect(format(manager.out.entries[0])).not.toContain(SECRET);
    }),
    seeded(12, 1000),
  );
});

test("a message that starts with a token goes on after it, but a password may have spaces", () => {
  const hide = (msg) => redact()(entryOf({}, { msg })).msg;
  expect(["token=Zq81vXw2Lm rejected for order 41", "password=Zq81 for the win"].map(hide)).toEqual([
    "token=[Redacted] rejected for order 41",
    "password=[Redacted]",
  ]);
});
