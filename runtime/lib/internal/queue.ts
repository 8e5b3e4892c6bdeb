/** First in, first out, in constant time at any length. */
export class Queue<T> {
  length = 0;
  private items: (T | undefined)[] = [];
  private head = 0;

  push(item: T): void {
    this.items[this.head + this.length++] = item;
  }

  unshift(item: T): void {
    if (this.head > 0) this.items[--this.head] = item;
    else this.items.unshift(item);
    this.length++;
  }

  /** The queue must not be empty. */
  shift(): T {
    const item = this.items[this.head] as T;
    this.items[this.head++] = undefined;
    if (--this.length === 0) {
      if (this.head > 1024) this.items = [];
      this.head = 0;
    } else if (this.head > 1024 && this.head > this.length) {
      this.items = this.items.slice(this.head, this.head + this.length);
      this.head = 0;
    }
    return item;
  }

  at(index: number): T {
    return this.items[this.head + index] as T;
  }

  toArray(): T[] {
    return this.items.slice(this.head, this.head + this.length) as T[];
  }

  /** Empties the queue, and returns what it held. */
  drain(): T[] {
    const all = this.toArray();
    this.items = [];
    this.head = this.length = 0;
    return all;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.toArray()[Symbol.iterator]();
  }
}
