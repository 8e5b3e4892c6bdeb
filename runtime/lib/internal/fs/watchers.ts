// `watch` and `watchFile`.

import { join, resolve } from "../../node/path.ts";
import { host, requireInteger } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { asBuffer } from "../buffer/bytes.ts";
import { EventEmitter, type Listener } from "../events/emitter.ts";
import { type ChangeKind, observe, type Observer } from "./changes.ts";
import { entriesOf } from "./folders.ts";
import { checkAbort, requireCallback } from "./later.ts";
import { codeOf, constants, files, type Given, type Options, optionsOf } from "./options.ts";
import { type StatOptions, toStats, typeAt } from "./status.ts";

type WatchOptions = Options & { persistent?: boolean };

class FSWatcher extends EventEmitter {
  #root: string;
  #options: WatchOptions;
  #isReferenced: boolean;
  /** By the path from the root. There is none once it is closed. */
  #observers = new Map<string, Observer>();

  constructor(root: string, options: WatchOptions) {
    super();
    [this.#root, this.#options, this.#isReferenced] = [root, options, options.persistent ?? true];
    try {
      this.#add("", false);
    } catch (error) {
      this.close();
      throw Object.assign(error as Error, { filename: root });
    }
    if (options.signal?.aborted) process.nextTick(() => this.close());
    else options.signal?.addEventListener("abort", () => this.close(), { once: true });
  }

  /** A new folder may have been filled before it was watched, so what it holds is announced. */
  #add(folder: string, isNew: boolean): void {
    const path = folder === "" ? this.#root : join(this.#root, folder);
    const observer = observe(path, (kind, name) => this.#notice(folder, kind, name));
    observer.setReferenced(this.#isReferenced);
    this.#observers.set(folder, observer);
    if (!this.#options.recursive || typeAt(path, true) !== constants.S_IFDIR) return;
    for (const entry of entriesOf(path, "utf8")) {
      const inner = join(folder, entry.name as string);
      if (isNew) this.#announce("rename", host.encodeText(inner, "utf8"));
      if (entry.isDirectory() && this.#observers.has("")) this.#add(inner, isNew);
    }
  }

  #announce(kind: ChangeKind, name: Uint8Array): void {
    const { encoding } = this.#options;
    const shown = encoding === "buffer" ? asBuffer(name) : host.decodeText(name, encoding, 0, name.length);
    if (this.#observers.has("")) this.emit("change", kind, shown);
  }

  #notice(folder: string, kind: ChangeKind, name: Uint8Array): void {
    if (!this.#options.recursive) return this.#announce(kind, name);
    // A folder that has gone also tells of itself, and its parent has told already.
    if (folder !== "" && !files.pathExists(join(this.#root, folder))) return;
    const inner = join(folder, host.decodeText(name, "utf8", 0, name.length));
    this.#announce(kind, host.encodeText(inner, "utf8"));
    if (kind !== "rename" || !this.#observers.has("")) return;
    this.#drop((known) => `${known}/`.startsWith(`${inner}/`));
    try {
      if (typeAt(join(this.#root, inner), false) === constants.S_IFDIR) this.#add(inner, true);
    } catch (error) {
      if (codeOf(error) !== "ENOENT") this.emit("error", error);
    }
  }

  #drop(isMeant: (folder: string) => boolean): void {
    for (const [folder, observer] of this.#observers) {
      if (isMeant(folder) && this.#observers.delete(folder)) observer.close();
    }
  }

  #reference(isReferenced: boolean): this {
    this.#isReferenced = isReferenced;
    for (const observer of this.#observers.values()) observer.setReferenced(isReferenced);
    return this;
  }

  close(): void {
    if (this.#observers.size > 0) process.nextTick(() => this.emit("close"));
    this.#drop(() => true);
  }

  ref(): this {
    return this.#reference(true);
  }

  unref(): this {
    return this.#reference(false);
  }
}

export function watch(path: Path, given?: Given | Listener, listener?: Listener): FSWatcher {
  if (typeof given === "function") [given, listener] = [undefined, given];
  const watcher = new FSWatcher(files.pathText(path), optionsOf(given));
  return listener ? watcher.on("change", listener) : watcher;
}

export async function* watchChanges(path: Path, given?: Given): AsyncGenerator<object> {
  const { signal } = optionsOf(given);
  checkAbort(signal);
  const pending: object[] = [];
  let wake = (): void => {};
  const push = (item: object): void => {
    pending.push(item);
    wake();
  };
  const watcher = watch(path, given, (eventType, filename) => push({ __proto__: null, eventType, filename }));
  watcher.on("error", push).on("close", () => wake());
  try {
    for (;;) {
      checkAbort(signal);
      const item = pending.shift();
      if (item instanceof Error) throw item;
      if (item) yield item;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    watcher.close();
  }
}

type PollOptions = StatOptions & { interval?: number; persistent?: boolean };

const FIELD_COUNT = 20;

/** Zeros stand for a file that cannot be read. */
function fieldsOf(path: string): number[] {
  try {
    return files.statPath(path, true, true) as number[];
  } catch {
    return Array.from({ length: FIELD_COUNT }, () => 0);
  }
}

class StatWatcher extends EventEmitter {
  #timer: NodeJS.Timeout;

  constructor(path: string, options: PollOptions) {
    super();
    // The time of access is left out.
    const state = (fields: number[]): string => String(fields.toSpliced(10, 2));
    let [latest, lastFound] = [fieldsOf(path), fieldsOf(path)];
    const announce = (): unknown => this.emit("change", toStats(latest, options), toStats(lastFound, options));
    if (latest[1] === 0) setImmediate(announce);
    const poll = (): void => {
      const earlier = latest;
      latest = fieldsOf(path);
      if (earlier[1] !== 0) lastFound = earlier;
      if (state(latest) !== state(earlier)) announce();
    };
    this.#timer = setInterval(poll, requireInteger(options.interval ?? 5007, "interval", 0, 2 ** 32 - 1));
    if (options.persistent === false) this.#timer.unref();
  }

  stop(): void {
    clearInterval(this.#timer);
    process.nextTick(() => this.emit("stop"));
  }

  ref(): this {
    this.#timer.ref();
    return this;
  }

  unref(): this {
    this.#timer.unref();
    return this;
  }
}

let polled: Map<string, StatWatcher> | undefined;

export function watchFile(path: Path, options?: PollOptions | Listener, listener?: Listener): StatWatcher {
  if (typeof options === "function") [options, listener] = [undefined, options];
  const absolute = resolve(files.pathText(path));
  const callback = requireCallback(listener, "listener");
  polled ??= new Map();
  const watcher = polled.get(absolute) ?? new StatWatcher(absolute, options ?? {});
  polled.set(absolute, watcher);
  return watcher.on("change", callback);
}

export function unwatchFile(path: Path, listener?: Listener): void {
  const absolute = resolve(files.pathText(path));
  const watcher = polled?.get(absolute);
  if (listener) watcher?.removeListener("change", listener);
  else watcher?.removeAllListeners("change");
  if (watcher?.listenerCount("change") !== 0) return;
  watcher.stop();
  polled?.delete(absolute);
}
