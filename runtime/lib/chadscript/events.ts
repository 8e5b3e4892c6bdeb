type Listener = (...values: any[]) => unknown;

interface Entry {
  listener: Listener;
  once: boolean;
  isSpent: boolean;
}

/** Unlike Node's, it gives no event a meaning of its own: an `error` that nothing listens for is dropped. */
export class EventEmitter {
  /** A list is replaced and never changed, so `emit` calls those that were listening when it began. */
  readonly #lists = new Map<string, readonly Entry[]>();

  #list(event: string): readonly Entry[] {
    return this.#lists.get(event) ?? [];
  }

  #add(event: string, listener: Listener, once: boolean): this {
    this.#lists.set(event, [...this.#list(event), { listener, once, isSpent: false }]);
    return this;
  }

  #remove(event: string, entry: Entry | undefined): this {
    const others = this.#list(event).filter((other) => other !== entry);
    if (others.length > 0) this.#lists.set(event, others);
    else this.#lists.delete(event);
    return this;
  }

  on(event: string, listener: Listener): this {
    return this.#add(event, listener, false);
  }

  once(event: string, listener: Listener): this {
    return this.#add(event, listener, true);
  }

  off(event: string, listener: Listener): this {
    const latest = this.#list(event).findLast((entry) => entry.listener === listener);
    return this.#remove(event, latest);
  }

  emit(event: string, ...values: unknown[]): boolean {
    const list = this.#list(event);
    for (const entry of list) {
      if (entry.isSpent) continue;
      entry.isSpent = entry.once;
      if (entry.once) this.#remove(event, entry);
      entry.listener.apply(this, values);
    }
    return list.length > 0;
  }

  listenerCount(event: string): number {
    return this.#list(event).length;
  }

  removeAllListeners(event?: string): this {
    if (event === undefined) this.#lists.clear();
    else this.#lists.delete(event);
    return this;
  }
}
