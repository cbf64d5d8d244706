// A module names its logs and writes to them. It knows nothing of where entries go.
import { getLog } from "patchlog/log";

const log = getLog("app.db.users");

const USERS = new Map([
  ["1", { name: "ada", apiKey: "sk_live_4242" }],
  ["2", { name: "grace", apiKey: "sk_live_1906" }],
]);

// This runs on import, before main.js has set up anything.
getLog("app.db.pool").info("connected", { url: "postgres://shop:hunter2@db/shop" });

export async function findUser(id) {
  log.debug("query", { sql: "select * from users where id = $1", params: [id] });
  if (!/^\d+$/.test(id))
    throw Object.assign(new TypeError(`invalid input for type integer: "${id}"`), { code: "22P02" });
  const user = USERS.get(id);
  log.info("looked up", { id, found: user !== undefined });
  return user;
}
