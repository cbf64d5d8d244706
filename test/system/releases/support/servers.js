// Servers on loopback for outputs to send to. Each gives its port, and what it has been sent.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer as createHttpServer } from "node:http";
import { text } from "node:stream/consumers";
import { createServer as createTlsServer } from "node:tls";
import { createGunzip } from "node:zlib";
import { onTestFinished } from "vitest";
import { serve } from "../../../support/network.js";

/** Speaks TLS, with its certificate in the project. */
export async function startSyslog(project) {
  const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem
    -subj /CN=localhost -addext subjectAltName=DNS:localhost`;
  execFileSync("openssl", request.split(/\s+/), { cwd: project.dir, stdio: "ignore" });
  const connections = [];
  const server = createTlsServer({ key: project.read("key.pem"), cert: project.read("cert.pem") }, (socket) =>
    connections.push(text(socket)),
  );
  onTestFinished(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, received: async () => (await Promise.all(connections)).join("") };
}

/** Takes HTTP requests, and keeps each as one text. */
export async function startCollector() {
  const requests = [];
  const server = createHttpServer(async (request, response) => {
    const { "content-type": type, "content-encoding": encoding, "x-tenant": tenant } = request.headers;
    const body = await text(encoding === "gzip" ? request.pipe(createGunzip()) : request);
    requests.push([request.url, type, encoding, tenant, body].join(" "));
    response.end("{}");
  });
  return { port: new URL(await serve(server)).port, received: () => requests };
}
