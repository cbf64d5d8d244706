import { createSocket } from "node:dgram";
import dns from "node:dns";
import { once } from "node:events";
import { createServer } from "node:net";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { formatMessage } from "../../src/appenders/syslog/message.ts";
import { toSyslog } from "../../src/index.ts";
import { logTo, numbered, programWith } from "../support/files.js";
import { entryOf } from "../support/manager.js";
import { freePort, serve } from "../support/network.js";
import { run } from "../support/project.js";
import { seeded } from "../support/property.js";

const host = "127.0.0.1";
const settings = { facility: 16, hostname: "box", appName: "app", enterpriseId: 32473, maxBytes: 1024 };

// The grammar of RFC 5424, section 6.
const NAME = "[!#-<>-\\\\^-~]{1,32}";
const ELEMENT = `\\[${NAME}(?: ${NAME}="(?:[^"\\\\\\]]|\\\\["\\\\\\]])*")*\\]`;
const MESSAGE = new RegExp(
  `^<\\d{1,3}>1 [\\dT:.-]+Z [!-~]{1,255} [!-~]{1,48} \\d+ [!-~]{1,32} ((?:${ELEMENT}){1,2})(?: (.*))?$`,
  "su",
);

test("a message has the header, the log, the fields and the text", () => {
  const entry = entryOf(
    { n: 1, "a b": 'x"]\\', list: [1n], at: new Date(0) },
    { msg: "é\n", severity: 35, level: "notice", thread: 2 },
  );
  expect(formatMessage(entry, settings)).toBe(
    `<133>1 2026-01-02T03:04:05.678Z box app ${process.pid} a.b [patchlog@32473 log="a.b" level="notice" thread="2"]` +
      '[fields@32473 n="1" a_b="x\\"\\]\\\\" list="[\\"1\\"\\]" at="1970-01-01T00:00:00.000Z"] \ufeffé\\n',
  );
});

test("no logged text breaks the grammar or the size", () => {
  const unit = fc.constantFrom(
    "a",
    " ",
    '"',
    "]",
    "[",
    "\\",
    "=",
    "\n",
    "\0",
    "😀",
    "\ud800",
    "x".repeat(300),
  );
  const text = fc.string({ unit, maxLength: 12 });
  fc.assert(
    fc.property(
      text,
      text,
      fc.dictionary(text, fc.oneof(text, fc.array(text)), { maxKeys: 30, size: "max" }),
      (log, msg, fields) => {
        const message = formatMessage(
          entryOf(fields, { log, msg, site: { file: log, line: 1, column: 1 } }),
          settings,
        );
        expect(message).toMatch(MESSAGE);
        expect(message).not.toMatch(/[\p{Cc}\p{Cs}]/u);
        expect(Buffer.byteLength(message)).toBeLessThanOrEqual(1024);
      },
    ),
    seeded(7, 400),
  );
});

test("a long field costs neither the message nor the fields after it", () => {
  const message = formatMessage(entryOf({ long: "x".repeat(5000), id: 7 }), settings);
  expect(message).toMatch(/x\[Truncated\\\]" id="7"\] hi$/);
});

/** A TCP server that takes messages apart by their octet counts. */
async function listen(port = 0, onConnection = () => {}) {
  const messages = [];
  const server = createServer((socket) => {
    let bytes = Buffer.alloc(0);
    onTestFinished(() => socket.destroy());
    socket
      .on("error", () => {})
      .on("data", (chunk) => {
        bytes = Buffer.concat([bytes, chunk]);
        for (let start = bytes.indexOf(" ") + 1; start > 0; start = bytes.indexOf(" ") + 1) {
          const end = start + Number(bytes.subarray(0, start));
          if (end > bytes.length) break;
          messages.push(MESSAGE.exec(String(bytes.subarray(start, end)))[2]);
          bytes = bytes.subarray(end);
        }
      });
    onConnection(socket);
  });
  onTestFinished(() => server.close());
  await once(server.listen(port, host), "listening");
  return { messages, port: server.address().port };
}

test("over UDP, each entry is a datagram", async () => {
  const socket = createSocket("udp4");
  const messages = [];
  onTestFinished(() => socket.close());
  await once(
    socket.on("message", (bytes) => messages.push(MESSAGE.exec(String(bytes))[2])).bind(0, host),
    "listening",
  );
  const { log, shutdown } = logTo(toSyslog({ host, port: socket.address().port }));
  for (const line of numbered(70)) log.info(line);
  expect(await shutdown()).toBe(true);
  await expect.poll(() => messages).toEqual(numbered(70));
});

test("while the server is down the queue is bounded; then it gets what was kept, and a note of the rest", async () => {
  const port = await freePort();
  const { log, flush, shutdown, stats, errors } = logTo(
    toSyslog({ host, port, protocol: "tcp", maxBytes: "200KB" }),
  );
  for (let n = 0; n < 200; n++) log.info("x".repeat(100_000));
  expect(await flush({ ms: 50 })).toBe(false);
  const { messages } = await listen(port);
  expect(await shutdown({ ms: 30_000 })).toBe(true);
  const { written, dropped } = stats().out0;
  expect([written + dropped, dropped > 0]).toEqual([200, true]);
  expect(messages.slice(written)).toEqual([expect.stringContaining(`Dropped ${dropped} entries`)]);
  expect(errors.map(({ message }) => message)).toEqual([
    expect.stringContaining("queue is full"),
    expect.stringContaining("ECONNREFUSED"),
  ]);
});

test("reconnects back off", async () => {
  const { log, shutdown } = logTo(toSyslog({ host, port: await freePort(), protocol: "tcp" }));
  const timers = vi.spyOn(globalThis, "setTimeout");
  const retries = () => timers.mock.calls.filter(([fn]) => String(fn).includes("#retry")).map(([, ms]) => ms);
  log.info("m");
  await expect.poll(() => retries().length, { timeout: 30_000 }).toBeGreaterThanOrEqual(4);
  expect(
    retries()
      .slice(0, 4)
      .map((ms) => Math.ceil(Math.log2(ms / 100)) + 0),
  ).toEqual([0, 1, 2, 3].map((n) => expect.closeTo(n)));
  timers.mockRestore();
  await shutdown({ ms: 0 });
});

const program = (port, body) => `import { toSyslog } from "patchlog";
  ${programWith(`toSyslog({ host: "${host}", port: ${port}, protocol: "tcp" })`)} ${body}`;

test("a process that just ends delivers first", async () => {
  const { messages, port } = await listen();
  expect(await run(program(port, 'for (let n = 0; n < 3000; n++) log.info("" + n);'))).toMatchObject({
    code: 0,
    stderr: "",
  });
  await expect.poll(() => messages).toEqual(numbered(3000));
});

test.each([
  ["down", freePort],
  ["not reading", async () => (await listen(0, (socket) => socket.pause())).port],
])("a process can exit while the server is %s, and says what it could not send", async (_, portOf) => {
  const { code, stderr } = await run(
    program(await portOf(), 'for (let n = 0; n < 2200; n++) log.info("x".repeat(7000));'),
  );
  expect([code, stderr]).toEqual([0, expect.stringContaining("the process ended with entries queued")]);
});

test.each([
  [{ protocol: "http" }, /"udp", "tcp" or "tls"/],
  [{ protocol: "tls", tls: { ca: "./ca.pem" } }, /must be PEM text/],
  [{ port: 70_000 }, /from 1 to 65535/],
  [{ facility: "locl0" }, /Did you mean "local0"/],
  [{ appName: "my app" }, /without spaces/],
  [{ protocol: "tcp", tls: {} }, /nothing would be encrypted/],
  [{ protocol: "tls", tls: { rejectUnauthorized: false } }, /no option "rejectUnauthorized"/],
])("%j is refused", (options, message) => expect(() => toSyslog(options)).toThrow(message));

test("a busy event loop is not taken for a dead server", async () => {
  const { port } = new URL(await serve(createServer((socket) => socket.resume())));
  const { stderr } = await run(`import { toSyslog } from "patchlog";
    ${programWith(`toSyslog({ host: "${host}", port: ${port}, protocol: "tcp" })`)}
    log.info("m"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5500); say(await shutdown());`);
  expect(stderr).toBe("true\n");
});

test("UDP reaches a name that has only an IPv6 address", async () => {
  const server = createSocket("udp6");
  await once(server.bind(0, "::1"), "listening");
  onTestFinished(() => server.close());
  const { lookup } = dns;
  const spy = vi
    .spyOn(dns, "lookup")
    .mockImplementation((name, ...rest) => lookup(name === "six.test" ? "::1" : name, ...rest));
  onTestFinished(() => spy.mockRestore());
  const { log, shutdown } = logTo(toSyslog({ host: "six.test", port: server.address().port }));
  log.info("over six");
  expect(String((await once(server, "message"))[0])).toContain("over six");
  await shutdown();
});
