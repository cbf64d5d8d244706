// One connection to a server. Node's network modules are loaded at the first, so other programs start faster.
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

function openUdp({ host, port }: Address, events: LinkEvents): Link {
  const socket = process.getBuiltinModule("node:dgram").createSocket(host.includes(":") ? "udp6" : "udp4");
  let underWay = 0;
  let closed = false;
  // A connected socket hears when the port is closed.
  socket.on("error", events.lost).on("connect", events.ready).unref().connect(port, host);
  const destroy = (): undefined => {
    if (!closed) socket.close();
    closed = true;
  };
  return {
    send(text, done) {
      socket.send(text, (error) => {
        done(error);
        if (error) events.lost(error);
        else if (underWay-- === MAX_DATAGRAMS_UNDER_WAY) events.ready();
      });
      return ++underWay < MAX_DATAGRAMS_UNDER_WAY;
    },
    backlog: () => (closed ? 0 : socket.getSendQueueSize()),
    end: destroy,
    destroy,
  };
}

function openStream({ host, port, protocol, tls }: Address, events: LinkEvents): Link {
  const net = process.getBuiltinModule("node:net");
  const secure = { servername: net.isIP(host) ? undefined : host, ...tls, rejectUnauthorized: true };
  const socket =
    protocol === "tls"
      ? process.getBuiltinModule("node:tls").connect({ host, port, ...(secure as object) })
      : net.connect({ host, port });
  socket.once(protocol === "tls" ? "secureConnect" : "connect", () => {
    // From here on only a write under way keeps the process alive.
    socket.unref().setNoDelay().setKeepAlive(true, 30_000).on("drain", events.ready);
    events.ready();
  });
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
