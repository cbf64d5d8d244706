import { checkInteger, checkOptions, checkSize, expect, fail, type Size } from "../../checks/options.js";
import { describe, suggest } from "../../checks/wording.js";
import { type BuiltInOutput, type OutputObject, TRAITS } from "../../contract/parts.js";
import { Client } from "./client.js";
import type { TlsOptions } from "./links.js";
import { formatMessage } from "./message.js";

/** In the order of their numbers. */
export const FACILITIES = [
  ..."kern user mail daemon auth syslog lpr news uucp cron authpriv ftp ntp audit alert clock".split(" "),
  ...Array.from({ length: 8 }, (_, index) => `local${index}`),
];

/** The options of `toSyslog`. */
export interface SyslogOptions {
  /** `"localhost"` by default. */
  host?: string | undefined;
  /** 514 by default, or 6514 for TLS. */
  port?: number | undefined;
  /** `"udp"` by default. */
  protocol?: "udp" | "tcp" | "tls" | undefined;
  /** A name such as `"daemon"` or `"local0"`, or its number. `"user"` by default. */
  facility?: string | number | undefined;
  /** `"node"` by default. */
  appName?: string | undefined;
  /** Longer messages are cut. 8,000 by default, which fits rsyslog's default. */
  maxBytes?: Size | undefined;
  /** The private enterprise number in the names of the structured data. By default 32473, the one for examples. */
  enterpriseId?: number | undefined;
  tls?: TlsOptions | undefined;
}

const LARGEST_DATAGRAM = 65_507;

function checkFacility(facility: string | number): number {
  if (typeof facility === "number") return checkInteger("The facility of toSyslog()", facility, 0, 23);
  const number = FACILITIES.indexOf(facility);
  return number >= 0
    ? number
    : fail(`No facility named ${describe(facility)}. ${suggest(facility, FACILITIES)}`);
}

/** An output to a syslog server, in the format of RFC 5424. It connects when the first entry comes. */
export function toSyslog(options?: SyslogOptions): OutputObject {
  const known = [
    "host",
    "port",
    "protocol",
    "facility",
    "appName",
    "maxBytes",
    "enterpriseId",
    "tls",
  ] as const;
  const given = checkOptions("toSyslog()", options, known);
  const {
    host = "localhost",
    protocol = "udp",
    facility = "user",
    appName = "node",
    maxBytes = 8000,
    enterpriseId = 32473,
  } = given;
  const { port = protocol === "tls" ? 6514 : 514, tls } = given;
  expect(
    typeof host === "string" && /^[^\s/]+$/.test(host),
    "The host of toSyslog()",
    "a host name or address",
    host,
  );
  expect(
    ["udp", "tcp", "tls"].includes(protocol),
    "The protocol of toSyslog()",
    '"udp", "tcp" or "tls"',
    protocol,
  );
  expect(
    typeof appName === "string" && /^[!-~]{1,48}$/.test(appName),
    "The appName of toSyslog()",
    "1 to 48 ASCII characters without spaces",
    appName,
  );
  checkOptions("the tls of toSyslog()", tls, ["ca", "cert", "key", "servername"]);
  for (const part of ["ca", "cert", "key"] as const) {
    // The value is not shown, as it may be a key.
    const isPem =
      tls?.[part] === undefined ||
      Buffer.from(tls[part] instanceof Uint8Array ? tls[part] : String(tls[part])).includes("-----BEGIN ");
    if (!isPem) fail(`The tls.${part} of toSyslog() must be PEM text, as read from its file.`);
  }
  if (tls && protocol !== "tls")
    fail('The tls of toSyslog() needs protocol: "tls". Without that, nothing would be encrypted.');
  const what = "The maxBytes of toSyslog()";
  const settings = {
    facility: checkFacility(facility),
    hostname: process.getBuiltinModule("node:os").hostname(),
    appName,
    enterpriseId: checkInteger("The enterpriseId of toSyslog()", enterpriseId, 1),
    maxBytes: checkInteger(
      what,
      checkSize(what, maxBytes),
      1024,
      protocol === "udp" ? LARGEST_DATAGRAM : 1 << 20,
    ),
  };
  const address = { host, port: checkInteger("The port of toSyslog()", port, 1, 65_535), protocol, tls };
  const client = new Client(address, (entry) => formatMessage(entry, settings));

  const output: BuiltInOutput = {
    [TRAITS]: {},
    write: (entry, ledger) => client.write(entry, ledger),
    flush: (ms) => client.flush(ms),
    close: () => client.close(),
  };
  return output;
}
