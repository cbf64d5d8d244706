// How much each runtime lets one know of a response without changing it. Their servers send text, files and fetched
// bodies in ways of their own, with a type, a length or a range, all of which are lost once the body has been read.
// So only a body that is a stream to the server too is watched.

import { attempt } from "../../values/thrown.js";
import { readAtOnce, type Source, sourceOf } from "./streams.js";

/** What a look at a response's body has found. */
export interface Survey {
  /** Set if the body is a stream whose end can be watched. */
  readonly source?: Source;
  /** Set if the look has used up the body, and this takes its place. */
  readonly content?: BodyInit;
  readonly bytes?: number | undefined;
  /** Whether so much as reading the response's headers would change it. */
  readonly isFragile?: boolean;
}

export interface Runtime {
  /** Whether a request's `signal` may be read. */
  readonly hasSignal: boolean;
  /** Whether there is a process, whose end would cut requests short. */
  readonly exits: boolean;
  /** What the client gets when a handler returns nothing. */
  readonly statusOfNothing: number;
  /** Whether handlers upgrade by a call, after which an empty response is a mere formality, as Hono's is. */
  readonly upgradesByCall?: boolean;
  /** `isEmpty` says that the server will not read the body, which must then not be watched. May throw. */
  survey(response: Response, asked: { isEmpty: boolean; hasRange: boolean }): Survey | Promise<Survey>;
}

interface Bun {
  inspect(value: unknown): string;
  file(name: string): Blob;
}

const host = globalThis as { Bun?: Bun; Deno?: unknown; WebSocketPair?: unknown };

const streamOf = ({ body }: Response): Survey => (body ? { source: sourceOf(body) } : { bytes: 0 });

/** Lets go of a clone's half of a stream. The promise settles only with the other half. */
const discard = (half: { cancel(): Promise<void> } | null): void => void half?.cancel().catch(() => {});

/** Node, and what is built on it: servers there have only the stream to go by. */
const STANDARD: Runtime = {
  hasSignal: true,
  exits: true,
  // To the middleware of Next.js, nothing means "go on".
  statusOfNothing: 200,
  async survey({ body }, { isEmpty }) {
    if (!body) return { bytes: 0 };
    if (isEmpty) return {};
    const source = sourceOf(body);
    const content = await readAtOnce(source);
    return content ? { content, bytes: content.byteLength } : { source };
  },
};

const DENO: Runtime = {
  // Reading it makes Deno print a warning, and abort it when a response succeeds.
  hasSignal: false,
  exits: true,
  statusOfNothing: 500,
  async survey(response, { isEmpty }) {
    if (isEmpty) return {};
    const { body } = response.clone();
    if (!body) return { bytes: 0 };
    const probe = sourceOf(body);
    const content = await readAtOnce(probe);
    discard(probe.reader);
    return content ? { bytes: content.byteLength } : streamOf(response);
  },
};

/** The last part of what `Bun.inspect` shows of a response, which is the only place that tells a body's kind. */
const BUN_BODY = /^ {2}bodyUsed: false,?\n *(\[Blob detached|\}|\w+)/m;

const BUN: Runtime = {
  hasSignal: true,
  exits: true,
  statusOfNothing: 204,
  upgradesByCall: true,
  async survey(response, { isEmpty, hasRange }) {
    const bun = host.Bun as Bun;
    const clone = response.clone();
    const kind = BUN_BODY.exec(bun.inspect(clone))?.[1];
    if (kind === "ReadableStream") {
      discard(clone.body);
      return isEmpty ? {} : streamOf(response);
    }
    if (kind === "Blob") return { bytes: (await clone.blob()).size };
    if (kind === "}" || kind === "[Blob detached") return { bytes: 0 };
    if (kind !== "FileRef") return {};
    // This reads nothing. Bun answers ranges itself, and a slice with 206 unless the response has headers.
    const { name, size } = (await clone.blob()) as Blob & { name?: string };
    const isSlice = name !== undefined && size < bun.file(name).size;
    const isKnown = Number.isFinite(size) && (isSlice || !hasRange);
    return { bytes: isKnown ? size : undefined, isFragile: isSlice && response.status === 200 };
  },
};

const WORKERD: Runtime = {
  hasSignal: true,
  exits: false,
  statusOfNothing: 500,
  survey(response, { isEmpty }) {
    if (isEmpty) return {};
    // The bodies that it makes itself, and knows the length of, are byte streams.
    const reader = attempt(() => response.body?.getReader({ mode: "byob" }));
    reader?.releaseLock();
    return reader ? {} : streamOf(response);
  },
};

export const currentRuntime = (): Runtime =>
  host.Bun ? BUN : host.Deno ? DENO : host.WebSocketPair ? WORKERD : STANDARD;
