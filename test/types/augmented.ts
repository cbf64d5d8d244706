// A program that has declared its levels and fields. Each marked line must be refused, and all others taken.
import {
  addContext,
  appender,
  asStream,
  configure,
  defineLevel,
  getLog,
  manipulateLogs,
  toConsole,
  toMemory,
  withContext,
} from "patchlog";
import { addRequestFields, logRequests } from "patchlog/http";
import { getLog as getLibraryLog } from "patchlog/log";

declare module "patchlog" {
  interface Levels {
    audit: true;
  }
  interface LogFields {
    orderId: number;
    code: string;
  }
}

const log = getLog("app");

defineLevel("audit", 45);
log.audit("signed in");
getLibraryLog("library").audit("signed in");
log.at("audit", "signed in");
manipulateLogs("*").setLevel("audit").setLevel("warn");
configure({ levels: { audit: 45 }, rules: { logs: "*", level: "audit" } });
appender("a").connect("*", { level: "off" });
["a", "b"].forEach(appender("a").connect);
// @ts-expect-error
appender("a").connect("*", { level: "wran" });
// @ts-expect-error
log.at("off", "m");
// @ts-expect-error
defineLevel("adit", 45);
// @ts-expect-error
log.adit("signed in");
// @ts-expect-error
log.at("wran", "m");
// @ts-expect-error
log.isEnabled("wran");
// @ts-expect-error
manipulateLogs("*").setLevel("wran");
// @ts-expect-error
appender("a", toConsole(), { level: "wran" });
// @ts-expect-error
toConsole({ stderr: "wran" });
// @ts-expect-error
toMemory({ dumpOn: { level: "wran", to: "a" } });
// @ts-expect-error
asStream(log, { level: "wran" });
// @ts-expect-error
logRequests({ level: () => "wran" });
// @ts-expect-error
configure({ rules: { logs: "*", level: "wran" } });
// @ts-expect-error
configure({ levels: { adit: 45 } });

interface Order {
  orderId: number;
  total: number;
}
declare const [order, unrelated, caught, loose]: [Order, URL, unknown, Record<string, unknown>];

log.info("paid", { orderId: 41, other: "free" });
log.info("paid", { orderId: undefined });
log.info({ orderId: 41 }, "paid");
log.info("paid", order);
log.info("paid", unrelated);
log.info("paid", loose);
log.info("paid", [1, 2], null, 3);
log.info(
  () => "paid",
  () => ({ orderId: 41 }),
);
log.error("failed", caught);
log.error(Object.assign(new Error("failed"), { code: 7 }));
Promise.reject(new Error("failed")).catch(log.error);
log.with(order).with(unrelated).with(loose).with({ orderId: 41, other: 1 });
withContext({ other: 1 }, () => addRequestFields({ orderId: 41 }));
// @ts-expect-error
log.info("paid", { orderId: "41" });
// @ts-expect-error
log.info({ orderId: "41" }, "paid");
// @ts-expect-error
log.audit("paid", () => ({ orderId: "41" }));
// @ts-expect-error
log.at("info", "paid", { orderId: "41" });
// @ts-expect-error
log.check(true, "paid", { orderId: "41" });
// @ts-expect-error
log.with({ orderId: "41" });
// @ts-expect-error
withContext({ orderId: "41" }, () => {});
// @ts-expect-error
addContext({ orderId: "41" });
// @ts-expect-error
addRequestFields({ orderId: "41" });
// @ts-expect-error
manipulateLogs("*").setFields({ orderId: "41" });
