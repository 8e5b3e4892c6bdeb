// https://fetch.spec.whatwg.org/#headers-class

import { defineInterface, defineUncloneable, INSPECT, INTERNAL, isObject, requireArguments } from "../idl.ts";
import type { Inspect, InspectOptions } from "../idl.ts";
import { defineIteration } from "../pairs.ts";
import { isToken, toByteString, trimSpace } from "./syntax.ts";

type Pair = [name: string, value: string];

/** Headers that are known to be valid. A key is a name in lower case. */
export class HeaderList {
  /** By key: the name as it was first given, and all its values joined. A pair is replaced and never changed. */
  readonly pairs = new Map<string, Pair>();
  cookies: string[] | undefined;
  isImmutable = false;
  /** The `Headers` around it. */
  outer: Headers | undefined;
  #sorted: Pair[] | undefined;

  get(key: string): string | null {
    return this.pairs.get(key)?.[1] ?? null;
  }

  append(name: string, value: string): void {
    const key = name.toLowerCase();
    const known = this.pairs.get(key);
    this.pairs.set(key, known ? [known[0], `${known[1]}${key === "cookie" ? "; " : ", "}${value}`] : [name, value]);
    if (key === "set-cookie") (this.cookies ??= []).push(value);
    this.#sorted = undefined;
  }

  set(name: string, value: string): void {
    const key = name.toLowerCase();
    this.pairs.set(key, [name, value]);
    if (key === "set-cookie") this.cookies = [value];
    this.#sorted = undefined;
  }

  setDefault(key: string, value: string): void {
    if (!this.pairs.has(key)) this.set(key, value);
  }

  delete(key: string): void {
    this.pairs.delete(key);
    if (key === "set-cookie") this.cookies = undefined;
    this.#sorted = undefined;
  }

  /** It can be changed, even if this cannot. */
  copy(): HeaderList {
    const copy = new HeaderList();
    this.pairs.forEach((pair, key) => copy.pairs.set(key, pair));
    copy.cookies = this.cookies?.slice();
    return copy;
  }

  /** As iteration gives them: by key, and each cookie apart. */
  get sorted(): Pair[] {
    if (this.#sorted) return this.#sorted;
    const sorted: Pair[] = [];
    for (const key of [...this.pairs.keys()].sort()) {
      if (key === "set-cookie") for (const cookie of this.cookies!) sorted.push([key, cookie]);
      else sorted.push([key, this.get(key)!]);
    }
    return (this.#sorted = sorted);
  }
}

/** From the names and values that the parser gives. */
export function headersOf(raw: string[]): HeaderList {
  const headers = new HeaderList();
  for (let index = 0; index < raw.length; index += 2) headers.append(raw[index].toLowerCase(), raw[index + 1]);
  return headers;
}

function validName(name: unknown, operation: string): string {
  const text = `${name}`;
  if (isToken(text)) return text;
  throw new TypeError(`${operation}: "${toByteString(text)}" is an invalid header name.`);
}

function validValue(value: unknown, operation: string): string {
  const text = trimSpace(`${value}`);
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === 0 || unit === 0x0a || unit === 0x0d || unit > 0xff) {
      throw new TypeError(`${operation}: "${trimSpace(toByteString(value))}" is an invalid header value.`);
    }
  }
  return text;
}

let listOf: (value: object) => HeaderList | undefined;

/** From anything that the constructor of `Headers` takes. */
export function headerListFrom(init: unknown): HeaderList {
  if (init === undefined) return new HeaderList();
  if (!isObject(init)) {
    const kinds = "sequence<sequence<ByteString>>, record<ByteString, ByteString>";
    throw new TypeError(`Headers constructor: Argument 1 could not be converted to one of: ${kinds}.`);
  }
  const iterate = init[Symbol.iterator];
  // A subclass may keep its headers elsewhere, and then iterates in its own way.
  const own = iterate === ITERATE ? listOf(init) : undefined;
  if (own) return own.copy();
  const list = new HeaderList();
  if (iterate === undefined) {
    for (const name of Object.keys(init)) {
      list.append(validName(name, "Headers.append"), validValue(init[name], "Headers.append"));
    }
    return list;
  }
  let index = 0;
  for (const item of init as Iterable<unknown>) {
    if (!isObject(item) || typeof item[Symbol.iterator] !== "function") {
      throw new TypeError(`Headers constructor: init[${index}] ("${String(item)}") is not iterable.`);
    }
    const pair = [...(item as Iterable<unknown>)];
    if (pair.length !== 2) {
      throw new TypeError(`Headers constructor: expected name/value pair to be length 2, found ${pair.length}.`);
    }
    list.append(validName(pair[0], "Headers.append"), validValue(pair[1], "Headers.append"));
    index++;
  }
  return list;
}

export function headersAround(list: HeaderList): Headers {
  return (list.outer ??= new Headers(INTERNAL, list));
}

export class Headers {
  readonly #list: HeaderList;

  static {
    listOf = (value) => (#list in value ? value.#list : undefined);
  }

  constructor(init: unknown = undefined, list?: HeaderList) {
    this.#list = init === INTERNAL ? list! : headerListFrom(init);
  }

  append(name: string, value: string): void {
    requireArguments(arguments.length, 2, "Headers.append");
    this.#mutable().append(validName(name, "Headers.append"), validValue(value, "Headers.append"));
  }

  delete(name: string): void {
    requireArguments(arguments.length, 1, "Headers.delete");
    this.#mutable().delete(validName(name, "Headers.delete").toLowerCase());
  }

  get(name: string): string | null {
    requireArguments(arguments.length, 1, "Headers.get");
    return this.#list.get(validName(name, "Headers.get").toLowerCase());
  }

  has(name: string): boolean {
    requireArguments(arguments.length, 1, "Headers.has");
    return this.#list.pairs.has(validName(name, "Headers.has").toLowerCase());
  }

  set(name: string, value: string): void {
    requireArguments(arguments.length, 2, "Headers.set");
    this.#mutable().set(validName(name, "Headers.set"), validValue(value, "Headers.set"));
  }

  getSetCookie(): string[] {
    return this.#list.cookies?.slice() ?? [];
  }

  [INSPECT](_depth: number, options: InspectOptions, inspect: Inspect): string {
    return `Headers ${inspect(Object.fromEntries(this.#list.pairs.values()), options)}`;
  }

  #mutable(): HeaderList {
    if (this.#list.isImmutable) throw new TypeError("immutable");
    return this.#list;
  }
}

defineInterface(Headers);
defineUncloneable(Headers);
defineIteration(Headers, (headers) => listOf(headers)!.sorted);

const ITERATE: unknown = (Headers.prototype as Partial<Iterable<Pair>>)[Symbol.iterator];
