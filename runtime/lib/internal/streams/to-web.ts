// Web streams over Node's streams.

import { host, requireObject } from "../arguments.ts";
import { Buffer } from "../buffer/typed.ts";
import { AbortError } from "../errors.ts";
import { destroyAny } from "./destroy.ts";
import { finished } from "./finished.ts";
import { isDestroyed, isReadable, isWritable } from "./status.ts";
import { nothing } from "./stream.ts";

interface Options {
  strategy?: object;
  type?: "bytes";
}

/** Calls back as one side of the stream ends. Closing early counts as an abort. */
function watchSide(stream: any, other: "readable" | "writable", callback: (error: unknown) => void): void {
  const unwatch = finished(stream, { [other]: false }, (error) => {
    unwatch();
    // The web stream reports the errors from now on.
    stream.on("error", nothing);
    callback(error?.code === "ERR_STREAM_PREMATURE_CLOSE" ? new AbortError(undefined, { cause: error }) : error);
  });
}

export function readableToWeb(stream: any, options: Options = {}): ReadableStream {
  if (typeof stream?._readableState !== "object") {
    host.refuseType("streamReadable", "an stream.Readable", stream);
  }
  const { type } = requireObject(options, "options");
  if (isDestroyed(stream) || !isReadable(stream)) {
    return new ReadableStream({
      type,
      start: (it: any) => (stream.errored ? it.error(stream.errored) : it.close()),
    } as any);
  }
  const { readableObjectMode: objectMode, readableHighWaterMark: highWaterMark } = stream;
  const size = objectMode || type ? undefined : (chunk: Uint8Array): number => chunk.length;
  let controller: any;
  let isCancelled = false;
  stream.pause();
  watchSide(stream, "writable", (error) => {
    if (isCancelled) return;
    if (error) return controller.error(error);
    controller.close();
    controller.byobRequest?.respond(0);
  });
  stream.on("data", (chunk: unknown) => {
    if (isCancelled) return;
    // A copy, since a reader may take over the memory.
    controller.enqueue(!objectMode && chunk instanceof Buffer ? new Uint8Array(chunk as Buffer) : chunk);
    if (controller.desiredSize <= 0) stream.pause();
  });
  const source = {
    type,
    start: (given: unknown): void => void (controller = given),
    pull: (): void => void stream.resume(),
    cancel(reason: unknown): void {
      isCancelled = true;
      destroyAny(stream, reason);
    },
  };
  return new ReadableStream(source as any, options.strategy ?? { highWaterMark, size });
}

export function writableToWeb(stream: any): WritableStream {
  if (typeof stream?.write !== "function" || typeof stream.on !== "function") {
    host.refuseType("streamWritable", "an stream.Writable", stream);
  }
  if (isDestroyed(stream) || !isWritable(stream)) {
    const closed = new WritableStream();
    closed.close();
    return closed;
  }
  let controller: WritableStreamDefaultController;
  /** The write or the close that is under way. */
  let pending: PromiseWithResolvers<void> | undefined;
  let isClosing = false;
  watchSide(stream, "readable", (error) => {
    if (error) pending?.reject(error);
    else pending?.resolve();
    if (error || !isClosing) controller.error(error ?? new AbortError());
  });
  stream.on("drain", () => pending?.resolve());
  const wait = (): Promise<void> => (pending = Promise.withResolvers<void>()).promise;
  const size = stream.writableObjectMode ? undefined : (chunk: any): number => chunk?.byteLength ?? chunk?.length ?? 1;
  return new WritableStream(
    {
      start: (given): void => void (controller = given),
      write(chunk: unknown): Promise<void> | undefined {
        const data = !stream.writableObjectMode && chunk instanceof ArrayBuffer ? new Uint8Array(chunk) : chunk;
        return stream.write(data) ? undefined : wait();
      },
      abort: (reason): void => destroyAny(stream, reason),
      close(): Promise<void> | undefined {
        isClosing = true;
        if (stream.writableEnded) return undefined;
        stream.end();
        return wait();
      },
    },
    { highWaterMark: stream.writableHighWaterMark, size },
  );
}

export function duplexToWeb(stream: any, options: { readableType?: "bytes"; type?: "bytes" } = {}): object {
  if (typeof stream?._writableState !== "object" || typeof stream._readableState !== "object") {
    host.refuseType("duplex", "an stream.Duplex", stream);
  }
  const writable = writableToWeb(stream);
  return { writable, readable: readableToWeb(stream, { type: options.readableType ?? options.type }) };
}
