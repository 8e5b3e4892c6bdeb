// What TypeScript's `experimentalDecorators` do. Decorators apply from the last to the first.

/** The part of `Reflect` that the reflect-metadata package adds. */
const reflection = Reflect as { metadata?: (key: string, value: unknown) => Function };

export function decorate(decorators: (Function | undefined)[], target: Function): Function {
  for (let index = decorators.length - 1; index >= 0; index--) target = decorators[index]?.(target) || target;
  return target;
}

export function decorateMember(
  decorators: (Function | undefined)[],
  target: object,
  key: PropertyKey,
  isField: boolean,
): void {
  let descriptor = isField ? undefined : Object.getOwnPropertyDescriptor(target, key);
  for (let index = decorators.length - 1; index >= 0; index--) {
    descriptor = decorators[index]?.(target, key, descriptor) || descriptor;
  }
  if (descriptor) Object.defineProperty(target, key, descriptor);
}

export function parameter(index: number, decorator: Function): Function {
  return (target: object, key: PropertyKey | undefined): void => void decorator(target, key, index);
}

export function metadata(key: string, value: unknown): Function | undefined {
  return reflection.metadata?.(key, value);
}

/** The constructor that stands for a named type. `read` throws if the name is only a type. */
export function typeOf(read: () => unknown): unknown {
  let value: unknown;
  try {
    value = read();
  } catch {
    return Object;
  }
  if (typeof value !== "object" || value === null) return typeof value === "function" ? value : Object;
  // An enum. One of numbers also maps each number to its name.
  return Object.values(value).some((member) => typeof member === "number") ? Number : String;
}
