// Reading a response's body on its way to the server.

type Chunk = ReadableStreamReadResult<Uint8Array>;

/** A stream that is being read, and the reads that have been asked of it and not passed on. */
export interface Source {
  readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly reads: Promise<Chunk>[];
}

export interface StreamWatcher {
  run<T>(fn: () => T): T;
  /** Comes when the last byte has been taken, when the stream is cancelled, or when its source fails. */
  end(bytes: number, cutBy?: "client" | "server"): void;
  fail(error: unknown): void;
}

/** Several times what any runtime needs to give a body that it has in memory. No timer, which tests may have faked. */
const MICROTASKS = 24;

export const sourceOf = (body: ReadableStream<Uint8Array>): Source => ({
  reader: body.getReader(),
  reads: [],
});

/** Bun's streams may have text. */
const sizeOf = (chunk: Uint8Array | string | undefined): number =>
  (typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk)?.byteLength ?? 0;

/** The bytes of a body that is all there, in one piece. Of any other, two reads are left in `source`. */
export async function readAtOnce({ reader, reads }: Source): Promise<Uint8Array<ArrayBuffer> | undefined> {
  // One after the other, as some runtimes allow only one read at a time.
  const start = reader.read();
  reads.push(
    start,
    start.then(() => reader.read()),
  );
  let chunks: Chunk[] | undefined;
  Promise.all(reads).then(
    (all) => (chunks = all),
    () => (chunks = []),
  );
  for (let turn = 0; !chunks && turn < MICROTASKS; turn++) await undefined;
  const [first, second] = chunks ?? [];
  const bytes = first?.value ?? new Uint8Array();
  return second?.done && ArrayBuffer.isView(bytes) ? (bytes as Uint8Array<ArrayBuffer>) : undefined;
}

/** The same chunks, read no sooner than the server asks for them. `length` is what the headers declare. */
export function watchStream(
  { reader, reads }: Source,
  length: number | undefined,
  watcher: StreamWatcher,
): ReadableStream<Uint8Array> {
  let bytes = 0;
  const failed = (error: unknown): never => {
    watcher.fail(error);
    watcher.end(bytes, "server");
    throw error;
  };
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { value, done } = await (reads.shift() ?? watcher.run(() => reader.read())).catch(failed);
        bytes += sizeOf(value);
        if (done) watcher.end(bytes);
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel(reason) {
        // A server that has sent the declared length need not read on to the end.
        watcher.end(bytes, bytes === length ? undefined : "client");
        return watcher.run(() => reader.cancel(reason));
      },
    },
    { highWaterMark: 0 },
  );
}
