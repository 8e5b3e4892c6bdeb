/** Gives `process` a member that is made when it is first read. */
export function defineLazily(name: string, make: () => unknown): void {
  let made: unknown;
  Object.defineProperty(process, name, { get: () => (made ??= make()), enumerable: true, configurable: true });
}
