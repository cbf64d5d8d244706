// One connection to a server. Node's network modules are loaded at the first, so other programs start faster.
import type { Socket } from "node:dgram";
import type { Send } from "../queue.js";

/** Certificates and keys are PEM text. The server's certificate is always verified. */
export interface TlsOptions {
  /** The authorities to trust, in place of Node's. */
  ca?: string | Uint8Array | undefined;
  /** A client certificate, and its key. */
  cert?: string | Uint8Array | undefined;
  key?: string | Uint8Array | undefined;
  /** The name that the certificate must have, if that is not `host`. */
  servername?: string | undefined;
}

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly protocol: "udp" | "tcp" | "tls";
  readonly tls: TlsOptions | undefined;
}

export interface LinkEvents {
  /** It can take messages: for the first time, or again. */
  ready(): void;
  /** It is gone. May be called more than once. */
  lost(error: unknown): void;
}

export interface Link {
  readonly send: Send;
  /** How many bytes have not reached the operating system. */
  backlog(): number;
  /** Ends it, and resolves once the server has read all, or has had a second to. */
  end(): Promise<void> | undefined;
  destroy(): void;
}

const MAX_DATAGRAMS_UNDER_WAY = 64;
/** How long a server may take to refuse a certificate, besides the time on the network. */
const REFUSAL_MS = 100;

function openUdp({ host, port }: Address, events: LinkEvents): Link {
  let socket: Socket | undefined;
  let underWay = 0;
  let closed = false;
  process.getBuiltinModule("node:dns").lookup(host, { all: true }, (error, found) => {
    if (closed) return;
    // A datagram that goes astray is not noticed, so where a name has both, the older family is the safer guess.
    const chosen = found?.find(({ family }) => family === 4) ?? found?.[0];
    if (!chosen) return events.lost(error);
    socket = process.getBuiltinModule("node:dgram").createSocket(chosen.family === 6 ? "udp6" : "udp4");
    // A connected socket hears when the port is closed.
    socket.on("error", events.lost).on("connect", events.ready).unref().connect(port, chosen.address);
  });
  const destroy = (): undefined => {
    if (!closed) socket?.close();
    closed = true;
  };
  return {
    send(text, done) {
      socket?.send(text, (error) => {
        done(error);
        if (error) events.lost(error);
        else if (underWay-- === MAX_DATAGRAMS_UNDER_WAY) events.ready();
      });
      return ++underWay < MAX_DATAGRAMS_UNDER_WAY;
    },
    backlog: () => (closed ? 0 : (socket?.getSendQueueSize() ?? 0)),
    end: destroy,
    destroy,
  };
}

function openStream({ host, port, protocol, tls }: Address, events: LinkEvents): Link {
  const net = process.getBuiltinModule("node:net");
  const secure = {
    ...tls,
    servername: tls?.servername ?? (net.isIP(host) ? undefined : host),
    rejectUnauthorized: true,
  };
  const began = performance.now();
  const socket =
    protocol === "tls"
      ? process.getBuiltinModule("node:tls").connect({ host, port, ...(secure as object) })
      : net.connect({ host, port });
  const ready = (): void => {
    if (socket.destroyed) return;
    // From here on only a write under way keeps the process alive.
    socket.unref().setNoDelay().setKeepAlive(true, 30_000).on("drain", events.ready);
    events.ready();
  };
  // In TLS 1.3 the client's handshake is over before the server has judged its certificate, and only a refusal
  // is answered. So nothing is sent until one would have come, and has had its turn to be read.
  const awaitRefusal = (): unknown =>
    setTimeout(() => setImmediate(ready), Math.min(REFUSAL_MS + 2 * (performance.now() - began), 2000));
  if (protocol === "tls") socket.once("secureConnect", awaitRefusal);
  else socket.once("connect", ready);
  // Reading is how the server's goodbye is noticed before the next write.
  socket
    .on("error", events.lost)
    .on("end", () => events.lost(new Error("the server closed the connection")))
    .resume();
  return {
    // Octet counting, from RFC 6587 and RFC 5425.
    send: (text, done) => socket.write(`${Buffer.byteLength(text)} ${text}`, done),
    end: () =>
      new Promise((resolve) => {
        socket
          .ref()
          .once("close", () => resolve())
          .setTimeout(1000, () => socket.destroy())
          .end();
      }),
    backlog: () => socket.writableLength,
    destroy: () => socket.destroy(),
  };
}

export const openLink = (address: Address, events: LinkEvents): Link =>
  address.protocol === "udp" ? openUdp(address, events) : openStream(address, events);
