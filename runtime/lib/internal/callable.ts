// Node's older classes are plain functions, and packages rely on that: they call `Stream.call(this)`, leave out `new`,
// and mix methods in with `Object.assign` or `for`-`in`.

export type Callable<Class extends abstract new (...args: any) => unknown> = Class &
  ((this: any, ...args: ConstructorParameters<Class>) => any);

/**
 * Makes `construct` the constructor of the class `Members`, with its parent, its statics and its methods, which become
 * enumerable. The constructor of `Members` never runs, so it may only `declare` fields.
 */
export function callable<Class extends abstract new (...args: any) => unknown>(
  Members: Class,
  construct: (this: any, ...args: any[]) => unknown,
): Callable<Class> {
  const prototype = Members.prototype;
  for (const key of Object.getOwnPropertyNames(prototype)) {
    const isMethod = key !== "constructor" && Object.getOwnPropertyDescriptor(prototype, key)!.writable;
    if (isMethod) Object.defineProperty(prototype, key, { enumerable: true });
  }
  for (const key of Object.keys(Members)) (construct as any)[key] = (Members as any)[key];
  prototype.constructor = construct;
  construct.prototype = prototype;
  return Object.setPrototypeOf(construct, Object.getPrototypeOf(Members));
}
