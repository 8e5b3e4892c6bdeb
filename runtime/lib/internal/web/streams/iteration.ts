// Between readable streams and iterators, both ways.

import { withCode } from "../../arguments.ts";
import { invalidState, isObject } from "../idl.ts";
import { ReadableCore, ReaderCore, ValueSource } from "./readable-core.ts";

type Result = IteratorResult<any>;

/** https://streams.spec.whatwg.org/#rs-asynciterator */
export function iterate(stream: ReadableCore, preventCancel: boolean): AsyncIterableIterator<any> {
  const reader = new ReaderCore(stream);
  let ongoing: Promise<unknown> | undefined;

  function read(): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (reader.stream === undefined) return resolve({ done: true, value: undefined });
      reader.read({
        chunk: (value) => resolve({ done: false, value }),
        close() {
          reader.release();
          resolve({ done: true, value: undefined });
        },
        error(reason) {
          reader.release();
          reject(reason);
        },
      });
    });
  }

  async function stop(value: unknown): Promise<Result> {
    const canceled = reader.stream && !preventCancel ? stream.cancel(value) : undefined;
    reader.release();
    await canceled;
    return { done: true, value };
  }

  function inTurn(action: () => Promise<Result>): Promise<Result> {
    const result = ongoing ? ongoing.then(action) : action();
    const settled = (): void => {
      if (ongoing === turn) ongoing = undefined;
    };
    const turn: Promise<void> = result.then(settled, settled);
    ongoing = turn;
    // The caller gets a promise of its own, so that a rejection that it ignores is reported.
    return result.then();
  }

  const iterator = { next: () => inTurn(read), return: (value: unknown) => inTurn(() => stop(value)) };
  return Object.setPrototypeOf(iterator, asyncIteratorPrototype());
}

function asyncIteratorPrototype(): object {
  return Object.getPrototypeOf(Object.getPrototypeOf(async function* () {}).prototype);
}

/** https://streams.spec.whatwg.org/#readable-stream-from-iterable */
export function fromIterable(iterable: any): ReadableCore {
  const asyncMethod = iterable?.[Symbol.asyncIterator];
  const method = asyncMethod ?? iterable?.[Symbol.iterator];
  if (typeof method !== "function") {
    throw withCode("ERR_ARG_NOT_ITERABLE", new TypeError(`${String(iterable)} must be iterable`));
  }
  const iterator = requireResult(method.call(iterable), "The iterator method must return an object");
  const { next } = iterator;
  const pull = async (): Promise<void> => {
    const message = "The promise returned by the iterator.next() method must fulfill with an object";
    const result = requireResult(await next.call(iterator), message);
    if (result.done) source.close();
    else source.enqueue(asyncMethod ? result.value : await result.value);
  };
  const cancel = async (reason: unknown): Promise<void> => {
    const message = "The promise returned by the iterator.return() method must fulfill with an object";
    if (iterator.return != null) requireResult(await iterator.return(reason), message);
  };
  const source: ValueSource = new ValueSource(new ReadableCore(), 0, pull, cancel).start();
  return source.stream;
}

function requireResult(value: unknown, message: string): Record<PropertyKey, any> {
  if (!isObject(value)) throw invalidState(message);
  return value;
}
