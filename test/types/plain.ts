// A program that has declared nothing. Each marked line must be refused, and all others taken.
import { type Entry, getLog, type Log, manipulateLogs, snapshot, withContext } from "patchlog";

declare const [level, entry, fields]: [string, Entry, object];
const log = getLog("app");

log.at(level, "m", { orderId: "41" }, 1, 2);
log.with(fields).info();
manipulateLogs("*").setLevel(level);
withContext(fields, () => {});
export function pass<T>(value: T) {
  log.info("m", value);
}
export const wrapper: Pick<Log, "at" | "info"> = { at: (_level, _message) => {}, info: console.log };
// @ts-expect-error
log.audit("m");
// @ts-expect-error
log.with("text");

const copy = snapshot(entry);
copy.msg = "changed";
delete copy.fields.card;
export const asEntry: Entry = copy;
// @ts-expect-error
entry.msg = "changed";
// @ts-expect-error
delete entry.fields.card;
