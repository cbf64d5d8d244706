import { createServer } from "node:http";
import { withContext } from "patchlog";
import { getLog } from "patchlog/log";
import { findUser } from "./db.js";

const log = getLog("app.http");
log.info("routes loaded", { routes: ["/users/:id"] });

async function showUser({ method, url }, response) {
  try {
    const user = await findUser(url.split("/").at(-1));
    response.writeHead(user ? 200 : 404).end(JSON.stringify(user));
    log.at(user ? "info" : "warn", `${method} ${url}`, { status: response.statusCode });
  } catch (cause) {
    response.writeHead(500).end();
    log.error(`${method} ${url}`, { status: 500, err: new Error("could not load the user", { cause }) });
  }
}

let requests = 0;

// Every entry made while a request is handled carries its number, whichever log it goes to.
export const server = createServer((request, response) =>
  withContext({ request: ++requests }, () => showUser(request, response)),
);
