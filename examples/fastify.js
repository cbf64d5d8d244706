// Fastify logs through patchlog, so its request lines are routed and redacted like any others.
import Fastify from "fastify";
import { appender, asPino, flushLogCache, getLog, modifier, redact, toConsole, withContext } from "patchlog";

appender("display", toConsole()).connect("*");
modifier("secrets", redact({ keys: ["token"] })).connect("*");
flushLogCache();

const app = Fastify({ loggerInstance: asPino(getLog("http")) });
// Gives the entries of every other log the request's id too.
app.addHook("onRequest", (request, _reply, next) => withContext({ reqId: request.id }, next));
app.get("/orders/:id", async (request) => {
  request.log.info("looking up order %d", request.params.id);
  getLog("db").info("query", { rows: 1 });
  return { id: request.params.id };
});

const address = await app.listen({ host: "127.0.0.1", port: 0 });
await (await fetch(`${address}/orders/7?token=hunter2`)).text();
await app.close();
