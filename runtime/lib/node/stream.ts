// `toWeb` is in `additions/toWeb.ts`.

import { compose } from "../internal/streams/compose.ts";
import { destroyAny as destroy } from "../internal/streams/destroy.ts";
import { duplexFrom } from "../internal/streams/duplex-from.ts";
import { Duplex } from "../internal/streams/duplex.ts";
import { addAbortSignal, finished, whenFinished } from "../internal/streams/finished.ts";
import { duplexFromWeb, readableFromWeb, writableFromWeb } from "../internal/streams/from-web.ts";
import { duplexPair } from "../internal/streams/pair.ts";
import { pipeline, whenPiped } from "../internal/streams/pipeline.ts";
import { Readable } from "../internal/streams/readable.ts";
import { isDestroyed, isDisturbed, isErrored, isReadable, isWritable } from "../internal/streams/status.ts";
import { getDefaultHighWaterMark, setDefaultHighWaterMark, Stream, toBuffer } from "../internal/streams/stream.ts";
import { PassThrough, Transform } from "../internal/streams/transform.ts";
import { Writable } from "../internal/streams/writable.ts";
// `Stream` inherits the functions of `EventEmitter`.
import "./events.ts";
import promises from "./stream/promises.ts";

Object.assign(Readable, { fromWeb: readableFromWeb });
Object.assign(Writable, { fromWeb: writableFromWeb });
Object.assign(Duplex, { fromWeb: duplexFromWeb, from: (body: unknown): Duplex => duplexFrom(body) });
Object.defineProperty(pipeline, Symbol.for("nodejs.util.promisify.custom"), { value: whenPiped });
Object.defineProperty(finished, Symbol.for("nodejs.util.promisify.custom"), { value: whenFinished });

export { Duplex, PassThrough, Readable, Stream, Transform, Writable };
export { addAbortSignal, compose, destroy, duplexPair, finished, pipeline, promises };
export {
  getDefaultHighWaterMark,
  isDestroyed,
  isDisturbed,
  isErrored,
  isReadable,
  isWritable,
  setDefaultHighWaterMark,
};

export default Object.assign(Stream, {
  isDestroyed,
  isDisturbed,
  isErrored,
  isReadable,
  isWritable,
  Readable,
  Writable,
  Duplex,
  Transform,
  PassThrough,
  duplexPair,
  pipeline,
  addAbortSignal,
  finished,
  destroy,
  compose,
  setDefaultHighWaterMark,
  getDefaultHighWaterMark,
  promises,
  Stream,
  _isArrayBufferView: ArrayBuffer.isView,
  _isUint8Array: (value: unknown): boolean => value instanceof Uint8Array,
  _uint8ArrayToBuffer: toBuffer,
});
