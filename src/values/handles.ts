// Sockets, streams, timers, processes and clients. Their properties are machinery that leads to everything
// else in the process, other requests' secrets included, so only their class and a few facts are shown.
// An object that merely holds one is data.

import type { Fields } from "../contract/entry.js";
import { excerpt } from "./excerpt.js";
import { copyFields } from "./fields.js";
import { classOf, hasMethod, isObject } from "./kinds.js";
import { attempt } from "./thrown.js";

/** Says which one it is, and holds no secret. */
const FACTS =
  `id name path host port database remoteAddress remotePort localPort pid spawnfile exitCode signalCode
  threadId maxSockets totalCount readyState status state listening destroyed`.split(/\s+/);

const EMITTER_KEYS = ["_events", "_eventsCount", "_maxListeners"];

const isEmitter = (value: object): boolean => hasMethod(value, "on") && hasMethod(value, "emit");

const isConnection = (value: object): boolean =>
  isEmitter(value) && (hasMethod(value, "setNoDelay") || "freeSockets" in value);

const isStream = (value: object): boolean => "_readableState" in value || "_writableState" in value;

/** The methods of servers, clients and processes, which may have no connection at this moment. */
const OPENERS = ["connect", "request", "listen", "getConnection", "dispatch", "send", "postMessage", "kill"];
const CLOSERS = ["end", "close", "quit", "disconnect", "destroy", "terminate", "unref", "exit"];

/** What the classes of channels, servers, threads and pools have getters for. As a plain field, it is anyone's data. */
const STATES = ["readyState", "listening", "threadId", "idleCount", "socket"];
/** What a client's settings have, to say where it connects and as whom. */
const ADDRESSES = "host hosts hostname port socketPath connectionString connectionConfig password".split(" ");

/** Much can be dispatched and closed, so the names of methods alone prove nothing. */
function opensConnections(value: object): boolean {
  const has = (name: string): boolean => hasMethod(value, name);
  if (!OPENERS.some(has) || !CLOSERS.some(has)) return false;
  const { options, opts, config } = value as Fields;
  return (
    STATES.some((key) => key in value && !Object.hasOwn(value, key)) ||
    ("pid" in value && has("kill")) ||
    ("host" in value && "port" in value) ||
    "connectionString" in value ||
    [options, opts, config].some(
      (settings) => isObject(settings) && ADDRESSES.some((key) => key in settings),
    ) ||
    // With all of its state private, it has no data to lose.
    Object.keys(value).every((key) => EMITTER_KEYS.includes(key))
  );
}

function isHandle(value: object): boolean {
  if (hasMethod(value, "hasRef") && hasMethod(value, "unref")) return true;
  return isEmitter(value) && (isStream(value) || isConnection(value) || opensConnections(value));
}

/** Such as `[Socket remoteAddress=::1 remotePort=5432]`, or nothing for any other object. May throw. */
export function describeHandle(value: object): string | undefined {
  if (!isHandle(value)) return undefined;
  const facts = FACTS.flatMap((key) => {
    const fact = attempt(() => (value as Fields)[key]);
    const isTelling = Number.isFinite(fact) || fact === true || (typeof fact === "string" && fact !== "");
    return isTelling ? ` ${key}=${excerpt(String(fact), 80)}` : [];
  });
  return `[${classOf(value)}${facts.slice(0, 5).join("")}]`;
}

/** The data of an object that happens to be an emitter, without its listeners. Any other object as it is. */
export function withoutListeners(value: object): object {
  if (!Object.hasOwn(value, "_events") || !isEmitter(value)) return value;
  const data = copyFields(value);
  for (const key of EMITTER_KEYS) delete data[key];
  return data;
}
