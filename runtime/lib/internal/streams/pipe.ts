// `readable.pipe` and `unpipe`.

import { errorOrDestroy } from "./destroy.ts";
import type { Readable } from "./readable.ts";
import { prependListener } from "./stream.ts";

/** Marks the `unpipe` event as used, since a source may be piped to one destination twice. */
interface Unpiping {
  hasUnpiped: boolean;
}

export function pipe(source: Readable, destination: any, options: { end?: boolean } | undefined): void {
  const state = source._readableState;
  // Standard output and standard error outlive whatever is piped to them.
  const ends = options?.end !== false && destination._isStdio !== true;
  let isDetached = false;
  let watchesDrain = false;

  function onEnd(): void {
    if (ends) destination.end();
    else source.unpipe(destination);
  }

  function onData(chunk: unknown): void {
    try {
      if (destination.write(chunk) === false) waitForDrain();
    } catch (error) {
      destination.destroy(error);
    }
  }

  function waitForDrain(): void {
    if (isDetached) return;
    if (state.pipes.includes(destination) && !state.awaitDrainWriters?.includes(destination)) {
      (state.awaitDrainWriters ??= []).push(destination);
    }
    source.pause();
    if (!watchesDrain) destination.on("drain", onDrain);
    watchesDrain = true;
  }

  function onDrain(): void {
    const others = state.awaitDrainWriters?.filter((other) => other !== destination);
    state.awaitDrainWriters = others?.length ? others : null;
    if (state.awaitDrainWriters === null && state.dataListening) source.resume();
  }

  function onError(error: unknown): void {
    source.unpipe(destination);
    destination.removeListener("error", onError);
    if (destination.listenerCount("error") > 0) return;
    const side = destination._writableState ?? destination._readableState;
    if (side && !side.errorEmitted) errorOrDestroy(destination, error);
    else destination.emit("error", error);
  }

  function onDone(): void {
    destination.removeListener("close", onDone);
    destination.removeListener("finish", onDone);
    source.unpipe(destination);
  }

  function onUnpipe(other: unknown, unpiping: Unpiping | undefined): void {
    if (other !== source || unpiping?.hasUnpiped !== false) return;
    unpiping.hasUnpiped = isDetached = true;
    destination.removeListener("close", onDone);
    destination.removeListener("finish", onDone);
    destination.removeListener("drain", onDrain);
    destination.removeListener("error", onError);
    destination.removeListener("unpipe", onUnpipe);
    source.removeListener("end", onEnd);
    source.removeListener("data", onData);
    // The source would otherwise wait for a `drain` that it no longer hears.
    const isFull = !destination._writableState || destination._writableState.needDrain;
    if (watchesDrain && state.awaitDrainWriters !== null && isFull) onDrain();
  }

  state.pipes.push(destination);
  if (state.endEmitted) process.nextTick(onEnd);
  else source.once("end", onEnd);
  destination.on("unpipe", onUnpipe);
  source.on("data", onData);
  prependListener(destination, "error", onError);
  destination.once("close", onDone);
  destination.once("finish", onDone);
  destination.emit("pipe", source);
  if (destination.writableNeedDrain === true) waitForDrain();
  else if (!state.flowing) source.resume();
}

export function unpipe(source: Readable, destination: any): void {
  const { pipes } = source._readableState;
  const index = destination ? pipes.indexOf(destination) : 0;
  if (index < 0 || pipes.length === 0) return;
  const removed = pipes.splice(index, destination ? 1 : pipes.length);
  if (pipes.length === 0) source.pause();
  for (const other of removed) other.emit("unpipe", source, { hasUnpiped: false } satisfies Unpiping);
}
