// The decorators of TypeScript 5. The compiler turns a decorated class into calls of these functions.

type Kind = "method" | "getter" | "setter" | "field" | "accessor";
type Access = [has: Function, get: Function, set: Function];

interface Member {
  kind: Kind;
  isStatic: boolean;
  decorators: Function[];
  name: string | symbol;
  /** Where the class defines it. For a private member, a symbol that stands in until `apply`. */
  key: string | symbol;
  access: Access;
  descriptor: PropertyDescriptor;
  /** Each turns the field's initial value into the next. */
  transforms: Function[];
  initializers: Function[];
}

export interface State {
  decorators: Function[];
  members: Member[];
  decorated: Function | undefined;
  staticInitializers: Function[];
  instanceInitializers: Function[];
  classInitializers: Function[];
}

export function begin(decorators: Function[]): State {
  return {
    decorators,
    members: [],
    decorated: undefined,
    staticInitializers: [],
    instanceInitializers: [],
    classInitializers: [],
  };
}

export function add(
  state: State,
  kind: Kind,
  isStatic: boolean,
  decorators: Function[],
  written: unknown,
  privateAccess?: Access,
): string | symbol {
  const name = typeof written === "symbol" ? written : `${written}`;
  const key = privateAccess === undefined ? name : Symbol();
  const access = privateAccess ?? [
    (object: any): boolean => name in object,
    (object: any): unknown => object[name],
    (object: any, value: unknown): void => void (object[name] = value),
  ];
  state.members.push({ kind, isStatic, decorators, name, key, access, descriptor: {}, transforms: [], initializers: [] });
  return key;
}

function requireFunction(value: unknown): Function {
  if (typeof value !== "function") throw new TypeError("Function expected");
  return value;
}

function callDecorator(decorator: Function, value: unknown, facts: object, initializers: Function[]): any {
  let isDone = false;
  function addInitializer(initializer: unknown): void {
    if (isDone) throw new TypeError("Cannot add initializers after decoration has completed");
    initializers.push(requireFunction(initializer));
  }
  try {
    return decorator(value, { ...facts, addInitializer });
  } finally {
    isDone = true;
  }
}

function accessOf({ kind, access: [has, get, set] }: Member): object {
  if (kind === "setter") return { has, set };
  return kind === "method" || kind === "getter" ? { has, get } : { has, get, set };
}

function decorateMember(state: State, member: Member, target: any, metadata: object | undefined): void {
  const { kind, name, key, isStatic } = member;
  const home = isStatic ? target : target.prototype;
  const descriptor: any = (member.descriptor = Object.getOwnPropertyDescriptor(home, key) ?? {});
  const isPrivate = key !== name;
  if (isPrivate) {
    delete home[key];
    if (kind === "method") Object.defineProperty(descriptor.value, "name", { value: name });
  }
  const shared = isStatic ? state.staticInitializers : state.instanceInitializers;
  const initializers = kind === "field" || kind === "accessor" ? member.initializers : shared;
  const part = kind === "getter" ? "get" : kind === "setter" ? "set" : "value";
  for (let index = member.decorators.length - 1; index >= 0; index--) {
    const facts = { kind, name, static: isStatic, private: isPrivate, access: accessOf(member), metadata };
    const pair = kind === "accessor" ? { get: descriptor.get, set: descriptor.set } : undefined;
    const value = kind === "field" ? undefined : (pair ?? descriptor[part]);
    const result = callDecorator(member.decorators[index], value, facts, initializers);
    if (result === undefined) continue;
    if (kind === "field") member.transforms.unshift(requireFunction(result));
    else if (kind !== "accessor") descriptor[part] = requireFunction(result);
    else {
      if (typeof result !== "object" || result === null) throw new TypeError("Object expected");
      if (result.get !== undefined) descriptor.get = requireFunction(result.get);
      if (result.set !== undefined) descriptor.set = requireFunction(result.set);
      if (result.init !== undefined) member.transforms.unshift(requireFunction(result.init));
    }
  }
  if (!isPrivate && kind !== "field") Object.defineProperty(home, key, descriptor);
}

/** Calls all the decorators, and returns the class that they leave. */
export function apply(state: State, target: any): Function {
  // As in Node, it exists only if the program defines it.
  const metadataKey = (Symbol as { metadata?: symbol }).metadata;
  const metadata = metadataKey && Object.create(Object.getPrototypeOf(target)[metadataKey] ?? null);
  for (const fields of [false, true]) {
    for (const statics of [true, false]) {
      for (const member of state.members) {
        if (member.isStatic === statics && (member.kind === "field") === fields) {
          decorateMember(state, member, target, metadata);
        }
      }
    }
  }
  const facts = { kind: "class", name: target.name, metadata };
  for (let index = state.decorators.length - 1; index >= 0; index--) {
    const result = callDecorator(state.decorators[index], target, facts, state.classInitializers);
    if (result !== undefined) target = requireFunction(result);
  }
  if (metadataKey) {
    Object.defineProperty(target, metadataKey, { value: metadata, enumerable: true, configurable: true, writable: true });
  }
  return (state.decorated = target);
}

function runAll(initializers: Function[], receiver: unknown): void {
  for (const initializer of initializers) initializer.call(receiver);
}

export function finish(state: State): void {
  runAll(state.classInitializers, state.decorated);
}

export function runMethodInitializers(state: State, isStatic: boolean, receiver: object): void {
  runAll(isStatic ? state.staticInitializers : state.instanceInitializers, receiver);
}

export function runFieldInitializers(state: State, index: number, receiver: object): void {
  runAll(state.members[index].initializers, receiver);
}

export function initialValue(state: State, index: number, receiver: object, value?: unknown): unknown {
  for (const transform of state.members[index].transforms) value = transform.call(receiver, value);
  return value;
}

export function keyOf(state: State, index: number): string | symbol {
  return state.members[index].key;
}

export function privateMethod(state: State, index: number): Function {
  return state.members[index].descriptor.value;
}

export function getPrivate(state: State, index: number, receiver: object): unknown {
  return state.members[index].descriptor.get!.call(receiver);
}

export function setPrivate(state: State, index: number, receiver: object, value: unknown): void {
  state.members[index].descriptor.set!.call(receiver, value);
}
