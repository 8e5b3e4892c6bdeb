export const kStreamOptions: unique symbol = Symbol("hashStreamOptions");

/**
 * The base of hashes and ciphers, which Node makes streams. Most programs only call `update`, so it becomes a
 * `Transform` only in those that name a way to use it as one: see `additions/`.
 */
export abstract class LazyTransform {
  declare [kStreamOptions]: object | undefined;
  declare push: (chunk: unknown) => boolean;

  constructor(options: object | undefined) {
    if (options) this[kStreamOptions] = options;
  }

  abstract _transform(chunk: unknown, encoding: unknown, done: () => void): void;

  // Nothing in such a program can take the stream's output, but `digest` still sees what was written.
  write(chunk: unknown, ...rest: unknown[]): boolean {
    const callback = [chunk, ...rest].find((value) => typeof value === "function") as (() => void) | undefined;
    if (chunk !== callback && chunk != null) this._transform(chunk, rest[0], () => {});
    if (callback) process.nextTick(callback);
    return true;
  }

  end(chunk?: unknown, ...rest: unknown[]): this {
    this.write(chunk, ...rest);
    return this;
  }
}
