// https://url.spec.whatwg.org/#interface-urlsearchparams

import { host, withCode } from "../arguments.ts";
import {
  defineInterface,
  defineUncloneable,
  INSPECT,
  refuseMissing,
  type Inspect,
  type InspectOptions,
} from "../web/idl.ts";
import { percentDecode, percentEncode } from "./percent.ts";

type Pair = [name: string, value: string];
type Options = InspectOptions & { breakLength: number; stylize(text: string, style: string): string };

const text = (value: unknown): string => `${value}`.toWellFormed();
const decode = (part: string): string => percentDecode(part.includes("+") ? part.replaceAll("+", " ") : part);

function parse(query: string): Pair[] {
  const pairs: Pair[] = [];
  for (const field of (query[0] === "?" ? query.slice(1) : query).split("&")) {
    const equals = field.indexOf("=");
    if (equals >= 0) pairs.push([decode(field.slice(0, equals)), decode(field.slice(equals + 1))]);
    else if (field !== "") pairs.push([decode(field), ""]);
  }
  return pairs;
}

function toPair(entry: any): Pair {
  const parts = typeof entry === "object" && typeof entry?.[Symbol.iterator] === "function" ? [...entry] : [];
  if (parts.length === 2) return [text(parts[0]), text(parts[1])];
  throw withCode("ERR_INVALID_TUPLE", new TypeError("Each query pair must be an iterable [name, value] tuple"));
}

function pairsFrom(init: any): Pair[] {
  if (init === undefined || init === null) return [];
  if (typeof init !== "object" && typeof init !== "function") return parse(text(init));
  const iterate = init[Symbol.iterator];
  if (typeof iterate === "function") return [...init].map(toPair);
  if (iterate != null) throw withCode("ERR_ARG_NOT_ITERABLE", new TypeError("Query pairs must be iterable"));
  return Object.keys(init).map((name) => [text(name), text(init[name])]);
}

let pairsOf: (params: URLSearchParams) => Pair[];
/** Fills the list from a URL's query, and has `onChange` told of each later change. */
export let followQuery: (params: URLSearchParams, query: string, onChange?: () => void) => void;

export class URLSearchParams {
  #pairs: Pair[];
  #onChange: (() => void) | undefined;
  declare [Symbol.iterator]: () => Iterator<Pair>;

  static {
    pairsOf = (params) => params.#pairs;
    followQuery = (params, query, onChange) => {
      params.#pairs = parse(query);
      params.#onChange ??= onChange;
    };
  }

  constructor(init: unknown = undefined) {
    this.#pairs = pairsFrom(init);
  }

  get size(): number {
    return this.#pairs.length;
  }

  append(name: string, value: string): void {
    if (arguments.length < 2) refuseMissing("name", "value");
    this.#pairs.push([text(name), text(value)]);
    this.#onChange?.();
  }

  delete(name: string, value: string | undefined = undefined): void {
    if (arguments.length < 1) refuseMissing("name");
    const matches = matcher(name, value);
    this.#pairs = this.#pairs.filter((pair) => !matches(pair));
    this.#onChange?.();
  }

  get(name: string): string | null {
    if (arguments.length < 1) refuseMissing("name");
    const wanted = text(name);
    for (const pair of this.#pairs) if (pair[0] === wanted) return pair[1];
    return null;
  }

  getAll(name: string): string[] {
    if (arguments.length < 1) refuseMissing("name");
    return this.#pairs.filter(matcher(name, undefined)).map((pair) => pair[1]);
  }

  has(name: string, value: string | undefined = undefined): boolean {
    if (arguments.length < 1) refuseMissing("name");
    return this.#pairs.some(matcher(name, value));
  }

  set(name: string, value: string): void {
    if (arguments.length < 2) refuseMissing("name", "value");
    const fresh: Pair = [text(name), text(value)];
    const first = this.#pairs.findIndex((pair) => pair[0] === fresh[0]);
    if (first >= 0) this.#pairs = this.#pairs.filter((pair, index) => index <= first || pair[0] !== fresh[0]);
    this.#pairs[first < 0 ? this.#pairs.length : first] = fresh;
    this.#onChange?.();
  }

  sort(): void {
    this.#pairs.sort((left, right) => (left[0] < right[0] ? -1 : left[0] > right[0] ? 1 : 0));
    this.#onChange?.();
  }

  entries(): IterableIterator<Pair> {
    return new PairIterator(this, (pair): Pair => [pair[0], pair[1]]);
  }

  forEach(callback: (value: string, name: string, params: this) => void, receiver: unknown = undefined): void {
    if (typeof callback !== "function") host.refuseType("callback", "of type function", callback);
    for (let index = 0; index < this.#pairs.length; index++) {
      callback.call(receiver, this.#pairs[index][1], this.#pairs[index][0], this);
    }
  }

  keys(): IterableIterator<string> {
    return new PairIterator(this, (pair) => pair[0]);
  }

  values(): IterableIterator<string> {
    return new PairIterator(this, (pair) => pair[1]);
  }

  toString(): string {
    const encode = (part: string): string => percentEncode(part, "*-._", "+");
    return this.#pairs.map((pair) => `${encode(pair[0])}=${encode(pair[1])}`).join("&");
  }

  [INSPECT](depth: number, options: Options, inspect: Inspect): string {
    if (depth < 0) return options.stylize("[Object]", "special");
    const show = (settings: object): string[] =>
      this.#pairs.map((pair) => `${inspect(pair[0], settings)} => ${inspect(pair[1], settings)}`);
    const name = this.constructor.name;
    const isLong = show({ ...options, colors: false }).join(", ").length > options.breakLength;
    if (isLong) return `${name} {\n  ${show(options).join(",\n  ")} }`;
    return this.#pairs.length === 0 ? `${name} {}` : `${name} { ${show(options).join(", ")} }`;
  }
}

function matcher(name: string, value: string | undefined): (pair: Pair) => boolean {
  const [wantedName, wantedValue] = [text(name), value === undefined ? undefined : text(value)];
  return (pair) => pair[0] === wantedName && (wantedValue === undefined || pair[1] === wantedValue);
}

class PairIterator<T> {
  #params: URLSearchParams;
  #pick: (pair: Pair) => T;
  #index = 0;
  declare [Symbol.iterator]: () => this;

  constructor(params: URLSearchParams, pick: (pair: Pair) => T) {
    this.#params = params;
    this.#pick = pick;
  }

  next(): IteratorResult<T> {
    const pairs = pairsOf(this.#params);
    if (this.#index >= pairs.length) return { value: undefined, done: true };
    return { value: this.#pick(pairs[this.#index++]), done: false };
  }

  [INSPECT](depth: number, options: Options, inspect: Inspect): string {
    if (depth < 0) return options.stylize("[Object]", "special");
    const rest = pairsOf(this.#params).slice(this.#index).map(this.#pick);
    const shown = rest.map((item) => inspect(item, options));
    const body = inspect(rest, options).includes("\n") ? `\n  ${shown.join(",\n  ")}` : ` ${shown.join(", ")}`;
    return `URLSearchParams Iterator {${body} }`;
  }
}

defineInterface(URLSearchParams);
defineUncloneable(URLSearchParams);
Object.defineProperty(URLSearchParams.prototype, Symbol.iterator, {
  value: URLSearchParams.prototype.entries,
  writable: true,
  configurable: true,
});
defineInterface({ name: "URLSearchParams Iterator", prototype: PairIterator.prototype });
Object.setPrototypeOf(PairIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]())));
