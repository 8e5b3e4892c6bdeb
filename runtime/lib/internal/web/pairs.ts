// The methods of an interface that iterates over pairs: https://webidl.spec.whatwg.org/#es-iterable

type Pair = [string, unknown];

/** `pairsOf` is asked at every step, since iteration sees changes. */
export function defineIteration<T extends object>(
  { name, prototype }: { name: string; prototype: T },
  pairsOf: (owner: T) => readonly Pair[],
): void {
  class PairIterator {
    readonly #owner: T;
    readonly #select: (pair: Pair) => unknown;
    #index = 0;

    constructor(owner: T, select: (pair: Pair) => unknown) {
      this.#owner = owner;
      this.#select = select;
    }

    next(): IteratorResult<unknown> {
      const pairs = pairsOf(this.#owner);
      if (this.#index >= pairs.length) return { value: undefined, done: true };
      return { value: this.#select(pairs[this.#index++]), done: false };
    }
  }
  Object.setPrototypeOf(PairIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
  Object.defineProperty(PairIterator.prototype, Symbol.toStringTag, { value: `${name} Iterator`, configurable: true });
  Object.defineProperty(PairIterator.prototype, "constructor", { value: Object });

  const methods = {
    keys(this: T): PairIterator {
      return new PairIterator(this, (pair) => pair[0]);
    },
    values(this: T): PairIterator {
      return new PairIterator(this, (pair) => pair[1]);
    },
    entries(this: T): PairIterator {
      return new PairIterator(this, (pair) => [pair[0], pair[1]]);
    },
    forEach(this: T, callback: (value: unknown, key: string, owner: T) => void, receiver: unknown = undefined): void {
      if (typeof callback !== "function") {
        throw new TypeError(`Failed to execute 'forEach' on '${name}': parameter 1 is not of type 'Function'.`);
      }
      for (let index = 0, pairs = pairsOf(this); index < pairs.length; index++, pairs = pairsOf(this)) {
        callback.call(receiver, pairs[index][1], pairs[index][0], this);
      }
    },
  };
  Object.assign(prototype, methods);
  Object.defineProperty(prototype, Symbol.iterator, { value: methods.entries, writable: true, configurable: true });
}
