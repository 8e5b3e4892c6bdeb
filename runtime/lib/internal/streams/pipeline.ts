import { host } from "../arguments.ts";
import { coded, missingArgument } from "../errors.ts";
import { abortErrorOf, addAbortListener } from "../events/abort.ts";
import { optionalSignal, requireFunction } from "../validate.ts";
import { destroyAny } from "./destroy.ts";
import { duplexFrom } from "./duplex-from.ts";
import { alreadyDestroyed, combineErrors, invalidReturn, prematureClose } from "./errors.ts";
import { finished } from "./finished.ts";
import { Readable } from "./readable.ts";
import {
  hasFinishedReading,
  isAsyncIterable,
  isIterable,
  isNodeStream,
  isReadable,
  isReadableNodeStream,
  isWebReadable,
  isWebTransform,
  isWebWritable,
} from "./status.ts";
import { nothing, type Callback } from "./stream.ts";
import { PassThrough } from "./transform.ts";

export interface PipelineOptions {
  signal?: AbortSignal;
  end?: boolean;
}
type Done = (error?: any, value?: unknown) => void;

const SOURCES = "an instance of Readable, Iterable, AsyncIterable, ReadableStream, or TransformStream";

function isPremature(error: any): boolean {
  return error.code === "ERR_STREAM_PREMATURE_CLOSE";
}

function iterableOf(source: any): any {
  if (isIterable(source)) return source;
  if (isWebTransform(source)) return source.readable;
  if (!isReadableNodeStream(source)) host.refuseType("val", SOURCES, source);
  return Readable.prototype[Symbol.asyncIterator].call(source);
}

/** One run of a pipeline. It is over when each of its tasks has reported. */
class Pipeline {
  private controller: AbortController | undefined;
  private abortListener: Disposable | undefined;
  private tasks = 0;
  private error: any;
  private value: unknown;
  /** Each destroys one stream, unless that has finished. */
  private destroyers: Callback[] = [];
  /** The last stream may go on being used, so these take our listeners off it. */
  private cleanUps: (() => void)[] = [];
  private callback: Done;

  constructor(callback: Done, signal: AbortSignal | undefined) {
    this.callback = callback;
    if (signal) this.abortListener = addAbortListener(signal, () => this.note(abortErrorOf(signal), false));
  }

  /** What a stage that is a function is given. */
  private context(): { signal: AbortSignal } {
    return { signal: (this.controller ??= new AbortController()).signal };
  }

  private task(): Callback {
    this.tasks++;
    return (error) => this.note(error, --this.tasks === 0);
  }

  private note(error: any, isLast: boolean): void {
    // Those two are mostly what the real failure has caused in the other streams.
    if (error && (!this.error || isPremature(this.error) || this.error.name === "AbortError")) this.error = error;
    if (!this.error && !isLast) return;
    for (const destroy of this.destroyers.splice(0)) destroy(this.error);
    this.abortListener?.[Symbol.dispose]();
    this.controller?.abort();
    if (!isLast) return;
    if (!this.error) for (const cleanUp of this.cleanUps) cleanUp();
    process.nextTick(this.callback, this.error, this.value);
  }

  private destroyAtEnd(stream: any, readable: boolean, writable: boolean): () => void {
    let isDone = false;
    this.destroyers.push((error) => isDone || destroyAny(stream, error || alreadyDestroyed("pipe")));
    return finished(stream, { readable, writable }, (error) => (isDone = !error));
  }

  private watch(stream: any, isFirst: boolean, isLast: boolean, ends: boolean): void {
    const isReused = isLast && isReadable(stream);
    if (ends) {
      const cleanUp = this.destroyAtEnd(stream, !isLast, !isFirst);
      if (isReused) this.cleanUps.push(cleanUp);
    }
    const onError = (error: any): void => {
      if (error && error.name !== "AbortError" && !isPremature(error)) this.note(error, false);
    };
    stream.on("error", onError);
    if (isReused) this.cleanUps.push(() => stream.removeListener("error", onError));
  }

  run(stages: any[], endsLast: boolean): any {
    let source: any;
    stages.forEach((stage, index) => {
      const isLast = index === stages.length - 1;
      const ends = !isLast || endsLast;
      if (isNodeStream(stage)) {
        const next = stages[index + 1];
        if (isNodeStream(next) && (next.closed || next.destroyed)) {
          throw coded(Error, "ERR_STREAM_UNABLE_TO_PIPE", "Cannot pipe to a closed or destroyed stream");
        }
        this.watch(stage, index === 0, isLast, ends);
      }
      source = index === 0 ? this.open(stage) : this.connect(source, stage, index, isLast, ends);
    });
    return source;
  }

  private open(stage: any): any {
    if (typeof stage !== "function") {
      return isIterable(stage) || isReadableNodeStream(stage) || isWebTransform(stage) ? stage : duplexFrom(stage);
    }
    const source = stage(this.context());
    if (!isIterable(source)) throw invalidReturn("Iterable, AsyncIterable or Stream", "source", source);
    return source;
  }

  /** Returns the source of the next stage. */
  private connect(source: any, stage: any, index: number, isLast: boolean, ends: boolean): any {
    if (typeof stage === "function") {
      const result = stage(iterableOf(source), this.context());
      if (isLast) return this.conclude(result);
      if (!isAsyncIterable(result)) throw invalidReturn("AsyncIterable", `transform[${index - 1}]`, result);
      return result;
    }
    if (isWebWritable(stage) || isWebTransform(stage)) {
      feedWeb(iterableOf(source), stage.writable ?? stage, ends, this.task());
      return stage;
    }
    const sink = isNodeStream(stage) ? stage : duplexFrom(stage);
    if (isReadableNodeStream(source)) {
      const cleanUp = this.pipe(source, sink, ends);
      if (isLast && isReadable(sink)) this.cleanUps.push(cleanUp);
    } else {
      feed(iterableOf(source), sink, ends, this.task());
    }
    return sink;
  }

  /** A pipeline returns a stream, even if its last stage is a function. */
  private conclude(result: any): PassThrough {
    const output = new PassThrough({ objectMode: true });
    if (typeof result?.then === "function") {
      const done = this.task();
      const onValue = (value: unknown): void => {
        this.value = value;
        output.end(value);
        done();
      };
      result.then(onValue, done);
    } else if (isAsyncIterable(result) || isWebReadable(result) || isWebTransform(result)) {
      feed(iterableOf(result), output, true, this.task());
    } else {
      throw invalidReturn("AsyncIterable or Promise", "destination", result);
    }
    this.destroyers.push((error) => error && output.on("error", nothing).destroy(error));
    return output;
  }

  private pipe(source: any, sink: any, ends: boolean): () => void {
    const [onRead, onWritten] = [this.task(), this.task()];
    let hasEnded = false;
    sink.on("close", () => hasEnded || this.note(prematureClose(), false));
    source.pipe(sink, { end: false });
    const endSink = (): void => {
      hasEnded = true;
      if (ends) sink.end();
    };
    if (hasFinishedReading(source, true)) process.nextTick(endSink);
    else source.once("end", endSink);
    finished(source, { readable: true, writable: false }, (error) => {
      const state = source._readableState;
      // A source may close once it has pushed its end, and still have data to give.
      if (!error || !isPremature(error) || !state?.ended || state.errored || state.errorEmitted) return onRead(error);
      source.once("end", onRead).once("error", onRead);
    });
    if (ends) return finished(sink, { readable: false, writable: true }, onWritten);
    onWritten();
    return nothing;
  }
}

async function feed(items: AsyncIterable<unknown>, sink: any, ends: boolean, done: Callback): Promise<void> {
  let failure: unknown;
  let wake: () => void = nothing;
  const onDrain = (): void => wake();
  const wait = (): Promise<void> =>
    new Promise((resolve, reject) => {
      wake = () => (failure ? reject(failure) : resolve());
      if (failure) wake();
    });
  sink.on("drain", onDrain);
  const unwatch = finished(sink, { readable: false }, (error) => {
    failure = error;
    wake();
  });
  try {
    if (sink.writableNeedDrain) await wait();
    for await (const item of items) if (!sink.write(item)) await wait();
    if (ends) {
      sink.end();
      await wait();
    }
    done();
  } catch (error) {
    done(combineErrors(failure, error));
  } finally {
    unwatch();
    sink.off("drain", onDrain);
  }
}

async function feedWeb(items: AsyncIterable<unknown>, sink: any, ends: boolean, done: Callback): Promise<void> {
  const writer = sink.getWriter();
  try {
    for await (const item of items) {
      await writer.ready;
      writer.write(item).catch(nothing);
    }
    await writer.ready;
    if (ends) await writer.close();
    done();
  } catch (error) {
    writer.abort(error).then(() => done(error), done);
  }
}

export function runPipeline(given: any[], callback: Done, options?: PipelineOptions): any {
  const stages = given.length === 1 && Array.isArray(given[0]) ? given[0] : given;
  if (stages.length < 2) throw missingArgument("streams");
  return new Pipeline(callback, optionalSignal(options?.signal, "options.signal")).run(stages, options?.end !== false);
}

export function pipeline(...stages: any[]): any {
  const callback = requireFunction(stages.pop(), "streams[stream.length - 1]");
  return runPipeline(stages, callback);
}

export function whenPiped(...stages: any[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const last = stages.at(-1);
    const isStage = isNodeStream(last) || isIterable(last) || isWebWritable(last) || isWebTransform(last);
    const options = typeof last === "object" && last !== null && !isStage ? stages.pop() : undefined;
    runPipeline(stages, (error, value) => (error ? reject(error) : resolve(value)), options);
  });
}
