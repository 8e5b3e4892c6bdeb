import { host, requireObject } from "../arguments.ts";
import { AbortError, missingArgument } from "../errors.ts";
import { optionalSignal } from "../validate.ts";
import { destroyAny } from "./destroy.ts";
import { duplexFrom, forwardReads, forwardWrites } from "./duplex-from.ts";
import { Duplex } from "./duplex.ts";
import { addAbortSignal, finished } from "./finished.ts";
import { runPipeline } from "./pipeline.ts";
import { Readable } from "./readable.ts";
import { isNodeStream, isReadable, isWritable } from "./status.ts";
import type { Callback } from "./stream.ts";

/** One stream that writes to the first stage and reads from the last. */
export function compose(...given: any[]): Duplex {
  if (given.length === 0) throw missingArgument("streams");
  if (given.length === 1) return duplexFrom(given[0]);
  const last = given.length - 1;
  const stages = given.map((stage, index) =>
    isNodeStream(stage) || (index > 0 && index < last) ? stage : duplexFrom(stage, `streams[${index}]`),
  );
  stages.forEach((stage, index) => {
    if (!isNodeStream(stage)) return;
    if (index < last && !isReadable(stage)) host.refuseValue(`streams[${index}]`, "must be readable", given[index]);
    if (index > 0 && !isWritable(stage)) host.refuseValue(`streams[${index}]`, "must be writable", given[index]);
  });
  let isOver = false;
  let onClosed: Callback | undefined;
  const head = stages[0];
  const tail = runPipeline(stages, (error) => {
    isOver = true;
    if (onClosed) onClosed(error);
    else if (error || (!readable && !writable)) stream.destroy(error);
  });
  const [readable, writable] = [Boolean(isReadable(tail)), Boolean(isWritable(head))];
  const readableObjectMode = Boolean(tail.readableObjectMode);
  const writableObjectMode = Boolean(head.writableObjectMode);
  const stream = new Duplex({ readable, writable, readableObjectMode, writableObjectMode });
  if (writable) {
    let onThrough: Callback | undefined;
    forwardWrites(stream, head, (callback) => (onThrough = callback));
    finished(tail, () => onThrough?.());
  }
  if (readable) forwardReads(stream, tail);
  stream._destroy = (error, callback): void => {
    if (isOver) return callback(error);
    const isComplete = (!readable || stream.readableEnded) && (!writable || stream.writableFinished);
    const cause = error ?? (isComplete ? null : new AbortError());
    onClosed = (failure): void => callback(failure ?? cause);
    destroyAny(tail, cause);
  };
  return stream;
}

Object.assign(Readable.prototype, {
  compose(this: Readable, next: unknown, options: { signal?: AbortSignal } = {}): Duplex {
    const signal = optionalSignal(requireObject(options, "options").signal, "options.signal");
    const stream = compose(this, next);
    return signal ? addAbortSignal(signal, stream) : stream;
  },
});
