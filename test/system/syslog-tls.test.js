import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:tls";
import { expect, test } from "vitest";
import { toSyslog } from "../../src/index.ts";
import { logTo } from "../support/files.js";
import { serve } from "../support/network.js";
import { createProject } from "../support/project.js";

function createCertificate() {
  const project = createProject();
  const args = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost".split(" ");
  execFileSync("openssl", args, { cwd: project.dir, stdio: "ignore" });
  return { key: project.read("key"), cert: project.read("cert") };
}

async function logToServer(server, tls) {
  const port = Number(new URL(await serve(server)).port);
  return logTo(toSyslog({ host: "localhost", port, protocol: "tls", tls }));
}

test.each([
  ["no", () => ({})],
  ["an unknown", createCertificate],
])("with %s client certificate, nothing counts as written", async (_, client) => {
  const own = createCertificate();
  const server = createServer({ ...own, ca: own.cert, requestCert: true, rejectUnauthorized: true });
  const { log, shutdown, stats, errors } = await logToServer(server, { ca: own.cert, ...client() });
  for (let n = 0; n < 20; n++) log.info("m");
  expect([await shutdown({ ms: 1000 }), stats().out0]).toMatchObject([false, { written: 0, dropped: 20 }]);
  expect(errors[0].message).toContain("syslog at localhost");
});

test("a servername that is undefined leaves the host's name in place", async () => {
  const own = createCertificate();
  const server = createServer(own, (socket) => socket.resume());
  const { log, shutdown } = await logToServer(server, { ca: own.cert, servername: undefined });
  log.info("m");
  const [{ servername }] = await once(server, "secureConnection");
  expect([servername, await shutdown()]).toEqual(["localhost", true]);
});
