// Opening, reading and writing that leave the event loop free where a pipe or a terminal is not ready.

import { host } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { asBuffer, type Bytes } from "../buffer/bytes.ts";
import { system } from "../process/binding.ts";
import { bytesOf, type Data, gather, type Piece, requireData } from "./content.ts";
import { type Callback, checkAbort, isFailure, nextTurn, settle, withPromise } from "./later.ts";
import { constants, files, type Given, openFlags, type Options, optionsOf, textOrBuffer } from "./options.ts";

const CHUNK = 64 * 1024;
/** In milliseconds, for what the system gives no notice of. */
const RETRY_DELAY = 20;

/** Calls `attempt` until it gives something other than -1, and between calls waits as `wait` does. */
function persist(attempt: () => number, wait: (retry: () => void) => void, callback: Callback<number>): void {
  const step = (): void => {
    try {
      const result = attempt();
      if (result < 0) wait(step);
      else system.completeLater(callback, null, result);
    } catch (error) {
      if (isFirst && !isFailure(error)) throw error;
      system.completeLater(callback, error as Error);
    }
  };
  let isFirst = true;
  step();
  isFirst = false;
}

function whenReady(fd: number, writes: boolean, retry: () => void): void {
  const wake = (): void => {
    clearTimeout(timer);
    files.stopAwaiting(ticket);
    retry();
  };
  const ticket = files.awaitDescriptor(fd, writes, wake);
  // There, the last writer may leave a named pipe with no event.
  const timer = process.platform === "darwin" ? setTimeout(wake, RETRY_DELAY) : undefined;
}

export function openLater(path: Path, flags: unknown, mode: unknown, callback: Callback<number>): void {
  const bits = openFlags((flags ?? "r") as string | number);
  const attempt = (): number => files.openWithoutWaiting(path, bits, (mode ?? 0o666) as number);
  persist(attempt, (retry) => void setTimeout(retry, RETRY_DELAY), callback);
}

export function readLater(fd: number, piece: Piece, callback: Callback<number>): void {
  persist(
    () => files.readIfReady(fd, ...piece),
    (retry) => whenReady(fd, false, retry),
    callback,
  );
}

/** It calls back once all is written. */
export function writeLater(fd: number, [view, offset, length, position]: Piece, callback: Callback<number>): void {
  let done = 0;
  const attempt = (): number => {
    do {
      const count = files.writeIfReady(fd, view, offset + done, length - done, position < 0 ? -1 : position + done);
      if (count < 0) return -1;
      done += count;
    } while (done < length);
    return done;
  };
  persist(attempt, (retry) => whenReady(fd, true, retry), callback);
}

/** A descriptor is used as it is, and stays open. Each step takes a turn, which keeps Node's order among calls. */
async function withFile<T>(
  file: Path | number,
  flags: string | number,
  { mode, signal }: Options,
  use: (fd: number) => Promise<T>,
): Promise<T> {
  checkAbort(signal);
  if (typeof file === "number") return use(file);
  const fd = await settle<number>((callback) => openLater(file, flags, mode, callback));
  try {
    return await use(fd);
  } finally {
    await withPromise(files.closeFile, [fd]);
  }
}

async function readToEnd(fd: number, { encoding, signal }: Options): Promise<string | Bytes> {
  const isFile = ((await withPromise(files.statFile, [fd]))[1] & constants.S_IFMT) === constants.S_IFREG;
  checkAbort(signal);
  if (isFile) return textOrBuffer(await withPromise(files.readRest, [fd, encoding]));
  const [room, chunks] = [new Uint8Array(CHUNK), [] as Uint8Array[]];
  for (;;) {
    const count = await settle<number>((callback) => readLater(fd, [room, 0, CHUNK, -1], callback));
    checkAbort(signal);
    if (count === 0) break;
    chunks.push(room.slice(0, count));
  }
  const whole = gather(chunks);
  return host.isEncoding(encoding) ? host.decodeText(whole, encoding, 0, whole.length) : asBuffer(whole);
}

/** These two throw at once for a bad argument. */
export function readWhole(file: Path | number, given: Given): Promise<string | Bytes> {
  const options = optionsOf(given);
  if (typeof file !== "number") files.pathText(file);
  return withFile(file, openFlags(options.flag ?? "r"), options, (fd) => readToEnd(fd, options));
}

export type Chunks = Iterable<Data> | AsyncIterable<Data>;

export function writeWhole(file: Path | number, chunks: Chunks, given: Given, defaultFlag: string): Promise<void> {
  const options = optionsOf(given);
  if (typeof file !== "number") files.pathText(file);
  return withFile(file, openFlags(options.flag || defaultFlag), options, async (fd) => {
    for await (const chunk of chunks) {
      checkAbort(options.signal);
      const data = requireData(chunk, "data");
      const bytes = typeof data === "string" ? host.encodeText(data, options.encoding) : bytesOf(data);
      await settle((callback) => writeLater(fd, [bytes, 0, bytes.length, -1], callback));
    }
    if (options.flush) {
      files.syncFile(fd);
      await nextTurn();
    }
  });
}

/** The promise forms also take anything that can be iterated. */
export function chunksOf(data: Data | Chunks): Chunks {
  const isObject = typeof data === "object" && data !== null && !ArrayBuffer.isView(data);
  return isObject && (Symbol.iterator in data || Symbol.asyncIterator in data) ? data : [requireData(data, "data")];
}
