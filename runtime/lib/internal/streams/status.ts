// Questions about streams of any origin: ours, a package's, the oldest kind, or web streams. `null` is "cannot tell".

// Web streams answer under these registered symbols, so that asking does not link them.
const DESTROYED = Symbol.for("nodejs.stream.destroyed");
const ERRORED = Symbol.for("nodejs.stream.errored");
const READABLE = Symbol.for("nodejs.stream.readable");
const WRITABLE = Symbol.for("nodejs.stream.writable");
const DISTURBED = Symbol.for("nodejs.stream.disturbed");
/** An object whose `promise` settles as the stream closes or fails. */
export const WEB_CLOSED: symbol = Symbol.for("nodejs.webstream.isClosedPromise");
/** A method that fails the stream. */
export const WEB_FAIL: symbol = Symbol.for("nodejs.webstream.controllerErrorFunction");

function hasMethod(value: any, name: string | symbol): boolean {
  return typeof value?.[name] === "function";
}

export function isNodeStream(value: any): boolean {
  if (!value) return false;
  if (value._readableState || value._writableState) return true;
  return hasMethod(value, "on") && (hasMethod(value, "write") || hasMethod(value, "pipe"));
}

/** A `Writable` inherits `pipe`, so having that is not enough. */
export function isReadableNodeStream(value: any): boolean {
  if (!hasMethod(value, "pipe") || !hasMethod(value, "on")) return false;
  return !value._writableState || (Boolean(value._readableState) && value._readableState.readable !== false);
}

export function isWritableNodeStream(value: any): boolean {
  if (!hasMethod(value, "write") || !hasMethod(value, "on")) return false;
  return !value._readableState || value._writableState?.writable !== false;
}

export function isWebReadable(value: any): boolean {
  return hasMethod(value, "getReader") && hasMethod(value, "cancel") && !isNodeStream(value);
}

export function isWebWritable(value: any): boolean {
  return hasMethod(value, "getWriter") && hasMethod(value, "abort") && !isNodeStream(value);
}

export function isWebTransform(value: any): boolean {
  return typeof value?.readable === "object" && typeof value.writable === "object" && !isNodeStream(value);
}

export function isIterable(value: any): boolean {
  return isAsyncIterable(value) || hasMethod(value, Symbol.iterator);
}

export function isAsyncIterable(value: any): boolean {
  return hasMethod(value, Symbol.asyncIterator);
}

export function isDestroyed(stream: any): boolean | null {
  if (!isNodeStream(stream)) return null;
  return Boolean(stream.destroyed || stream[DESTROYED] || (stream._writableState ?? stream._readableState)?.destroyed);
}

function hasWritingEnded(stream: any): boolean {
  const state = stream._writableState;
  return stream.writableEnded === true || (!state?.errored && state?.ended === true);
}

/** Unless `isStrict`, it is enough that only the event is still to come. */
export function hasFinishedWriting(stream: any, isStrict: boolean): boolean | null {
  if (!isWritableNodeStream(stream)) return null;
  if (stream.writableFinished === true) return true;
  const state = stream._writableState;
  if (state?.errored) return false;
  if (typeof state?.finished !== "boolean") return null;
  return state.finished || (!isStrict && state.ended === true && state.length === 0);
}

/** Unless `isStrict`, it is enough that only the event is still to come. */
export function hasFinishedReading(stream: any, isStrict: boolean): boolean | null {
  if (!isReadableNodeStream(stream)) return null;
  const state = stream._readableState;
  if (state?.errored) return false;
  if (typeof state?.endEmitted !== "boolean") return null;
  return state.endEmitted || (!isStrict && state.ended === true && state.length === 0);
}

export function isReadable(stream: any): boolean | null {
  if (stream?.[READABLE] != null) return stream[READABLE];
  if (typeof stream?.readable !== "boolean") return null;
  return !isDestroyed(stream) && isReadableNodeStream(stream) && stream.readable && !hasFinishedReading(stream, true);
}

export function isWritable(stream: any): boolean | null {
  if (stream?.[WRITABLE] != null) return stream[WRITABLE];
  if (typeof stream?.writable !== "boolean") return null;
  return !isDestroyed(stream) && isWritableNodeStream(stream) && stream.writable && !hasWritingEnded(stream);
}

export function isClosed(stream: any): boolean {
  if (typeof stream.closed === "boolean") return stream.closed;
  if (stream._writableState?.closed || stream._readableState?.closed) return true;
  return isOutgoingMessage(stream) && stream._closed === true;
}

export function readableError(stream: any): any {
  return stream.readableErrored || (stream._readableState?.errored ?? null);
}

export function writableError(stream: any): any {
  return stream.writableErrored || (stream._writableState?.errored ?? null);
}

export function isErrored(stream: any): boolean {
  if (!stream) return false;
  return Boolean(stream[ERRORED] ?? (readableError(stream) || writableError(stream)));
}

export function isDisturbed(stream: any): boolean {
  return Boolean(stream && (stream[DISTURBED] ?? (stream.readableDidRead || stream.readableAborted)));
}

/** A request or a response of `node:http` that is being written. It has no `_writableState`. */
export function isOutgoingMessage(stream: any): boolean {
  return typeof stream._closed === "boolean" && typeof stream.setHeader === "function";
}

export function isServerRequest(stream: any): boolean {
  return typeof stream._dumped === "boolean" && stream.req?.upgradeOrConnect === undefined;
}

export function isClientRequest(stream: any): boolean {
  return Boolean(stream?.setHeader) && typeof stream.abort === "function";
}

export function willEmitClose(stream: any): boolean {
  const state = stream._writableState ?? stream._readableState;
  if (!state) return isOutgoingMessage(stream) && !isClientRequest(stream);
  return Boolean(state.autoDestroy && state.emitClose && state.closed === false);
}
