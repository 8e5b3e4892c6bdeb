// https://url.spec.whatwg.org/#url-class

import { parser, type Part } from "./binding.ts";
import {
  defineInterface,
  defineUncloneable,
  INSPECT,
  refuseMissing,
  type Inspect,
  type InspectOptions,
} from "../web/idl.ts";
import { createObjectURL, revokeObjectURL } from "../web/object-urls.ts";
import { followQuery, URLSearchParams } from "./search-params.ts";

/** Where the parts of a serialised URL lie. One that is absent is empty. */
class Layout {
  schemeEnd: number;
  userStart: number;
  hostStart: number;
  hostEnd: number;
  portEnd: number;
  pathStart: number;
  searchStart: number;
  hashStart: number;

  constructor(href: string) {
    const before = (mark: string, start: number, end: number): number => {
      const index = href.indexOf(mark, start);
      return index < 0 || index > end ? end : index;
    };
    const schemeEnd = (this.schemeEnd = href.indexOf(":") + 1);
    this.hashStart = before("#", schemeEnd, href.length);
    this.searchStart = before("?", schemeEnd, this.hashStart);
    const hasHost = href.startsWith("//", schemeEnd);
    const start = (this.userStart = hasHost ? schemeEnd + 2 : schemeEnd);
    const end = (this.portEnd = hasHost ? before("/", start, this.searchStart) : schemeEnd);
    const at = before("@", start, end);
    this.hostStart = at === end ? start : at + 1;
    this.hostEnd = before(":", href[this.hostStart] === "[" ? before("]", this.hostStart, end) : this.hostStart, end);
    // "/." keeps a path that starts with two slashes from being read as a host.
    this.pathStart = !hasHost && href.startsWith("/.//", end) ? end + 2 : end;
  }
}

function serialize(input: unknown, base: unknown): string | undefined {
  return parser.serializeUrl(`${input}`, base === undefined ? undefined : `${base}`);
}

function refuse(input: unknown, base: unknown): never {
  const details = { code: "ERR_INVALID_URL", input: `${input}` };
  throw Object.assign(new TypeError("Invalid URL"), details, base === undefined ? {} : { base: `${base}` });
}

export class URL {
  /** Missing once `searchParams` has changed, so that a run of changes is serialised once. */
  #current: string | undefined;
  #stale: string = "";
  #layout: Layout | undefined;
  #params: URLSearchParams | undefined;

  constructor(input: unknown, base: unknown = undefined) {
    if (arguments.length < 1) refuseMissing("url");
    this.#current = serialize(input, base) ?? refuse(input, base);
  }

  static parse(input: unknown, base: unknown = undefined): URL | null {
    if (arguments.length < 1) refuseMissing("url");
    const href = serialize(input, base);
    return href === undefined ? null : new URL(href);
  }

  static canParse(input: unknown, base: unknown = undefined): boolean {
    if (arguments.length < 1) refuseMissing("url");
    return serialize(input, base) !== undefined;
  }

  static createObjectURL(blob: unknown): string {
    return createObjectURL(blob);
  }

  static revokeObjectURL(url: unknown): void {
    revokeObjectURL(url);
  }

  get #href(): string {
    return (this.#current ??= parser.changeUrlPart(this.#stale, "search", this.#params!.toString()));
  }

  get #at(): Layout {
    return (this.#layout ??= new Layout(this.#href));
  }

  get #search(): string {
    const { searchStart, hashStart } = this.#at;
    return hashStart - searchStart > 1 ? this.#href.slice(searchStart, hashStart) : "";
  }

  get #credentials(): string[] {
    const { userStart, hostStart } = this.#at;
    return this.#href.slice(userStart, Math.max(hostStart - 1, userStart)).split(":");
  }

  #replace(href: string, changesQuery: boolean): void {
    this.#current = href;
    this.#layout = undefined;
    if (changesQuery && this.#params !== undefined) followQuery(this.#params, this.#search);
  }

  #change(part: Part, value: string): void {
    this.#replace(parser.changeUrlPart(this.#href, part, value), part === "search");
  }

  toString(): string {
    return this.#href;
  }

  get href(): string {
    return this.#href;
  }

  set href(value: string) {
    this.#replace(serialize(value, undefined) ?? refuse(value, undefined), true);
  }

  get origin(): string {
    const { protocol } = this;
    if (["http:", "https:", "ws:", "wss:", "ftp:"].includes(protocol)) return `${protocol}//${this.host}`;
    const inner = protocol === "blob:" ? URL.parse(this.pathname) : null;
    return inner?.protocol === "http:" || inner?.protocol === "https:" ? inner.origin : "null";
  }

  get protocol(): string {
    return this.#href.slice(0, this.#at.schemeEnd);
  }

  set protocol(value: string) {
    this.#change("protocol", `${value}`);
  }

  get username(): string {
    return this.#credentials[0];
  }

  set username(value: string) {
    this.#change("username", `${value}`);
  }

  get password(): string {
    return this.#credentials[1] ?? "";
  }

  set password(value: string) {
    this.#change("password", `${value}`);
  }

  get host(): string {
    return this.#href.slice(this.#at.hostStart, this.#at.portEnd);
  }

  set host(value: string) {
    this.#change("host", `${value}`);
  }

  get hostname(): string {
    return this.#href.slice(this.#at.hostStart, this.#at.hostEnd);
  }

  set hostname(value: string) {
    this.#change("hostname", `${value}`);
  }

  get port(): string {
    return this.#href.slice(this.#at.hostEnd + 1, this.#at.portEnd);
  }

  set port(value: string) {
    this.#change("port", `${value}`);
  }

  get pathname(): string {
    return this.#href.slice(this.#at.pathStart, this.#at.searchStart);
  }

  set pathname(value: string) {
    this.#change("pathname", `${value}`);
  }

  get search(): string {
    return this.#search;
  }

  set search(value: string) {
    this.#change("search", `${value}`);
  }

  get searchParams(): URLSearchParams {
    if (this.#params === undefined) {
      followQuery((this.#params = new URLSearchParams()), this.#search, () => {
        this.#stale = this.#current ?? this.#stale;
        this.#current = this.#layout = undefined;
      });
    }
    return this.#params;
  }

  get hash(): string {
    const hash = this.#href.slice(this.#at.hashStart);
    return hash === "#" ? "" : hash;
  }

  set hash(value: string) {
    this.#change("hash", `${value}`);
  }

  toJSON(): string {
    return this.#href;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): unknown {
    if (depth < 0) return this;
    const { href, origin, protocol, username, password, host, hostname, port, pathname, search, searchParams } = this;
    const parts = { href, origin, protocol, username, password, host, hostname, port, pathname, search, searchParams };
    return `${this.constructor.name} ${inspect({ ...parts, hash: this.hash }, options)}`;
  }
}

defineInterface(URL);
defineUncloneable(URL);
