export const kStreamOptions: unique symbol = Symbol("hashStreamOptions");

/**
 * The base of hashes and ciphers, which Node makes streams. Most programs only call `update`, so it becomes a
 * `Transform` only in those that name a way to use it as one: see `additions/`.
 */
export class LazyTransform {
  declare [kStreamOptions]: object | undefined;
  declare push: (chunk: unknown) => boolean;

  constructor(options: object | undefined) {
    if (options) this[kStreamOptions] = options;
  }
}
