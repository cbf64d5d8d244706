import { createServer } from "node:http";
import { addContext } from "patchlog";
import { addRequestFields, logRequests } from "patchlog/http";
import { getLog } from "patchlog/log";
import { findUser } from "./db.js";

const log = getLog("app.users");
log.info("routes loaded", { routes: ["/users/:id"] });

async function showUser({ url, headers }, response) {
  if (headers["x-tenant"]) addContext({ tenant: headers["x-tenant"] });
  try {
    log.debug("looking up", { url });
    const user = await findUser(url.split("/").at(-1));
    if (user) log.info("signed in", { user });
    response.writeHead(user ? 200 : 404).end(user?.name);
  } catch (err) {
    addRequestFields({ err });
    response.writeHead(500).end();
  }
}

// Every entry made while a request is handled carries its id, whichever log it goes to.
const logged = logRequests({ log: getLog("app.http") });

export const server = createServer((request, response) =>
  logged(request, response, () => showUser(request, response)),
);
