// `url.parse` and its kin, which are older and more lenient than `URL`.

import { host as natives, requireObject, requireString, withCode } from "../arguments.ts";
import { parser } from "./binding.ts";
import { hexByte, percentEncode } from "./percent.ts";
import { parseQuery, stringifyQuery, type Query } from "./query.ts";
import { URL } from "./url.ts";

type Text = string | null;

export interface Url {
  protocol: Text;
  slashes: boolean | null;
  auth: Text;
  host: Text;
  port: Text;
  hostname: Text;
  hash: Text;
  search: Text;
  query: Text | Query;
  pathname: Text;
  path: Text;
  href: Text;
  parse(text: string, parsesQuery?: boolean, slashesDenoteHost?: boolean): Url;
  format(): string;
  resolve(relative: string): string;
  resolveObject(relative: string | Url): Url;
}

export const Url = function Url(this: Url): void {
  this.protocol = null;
  this.slashes = null;
  this.auth = null;
  this.host = null;
  this.port = null;
  this.hostname = null;
  this.hash = null;
  this.search = null;
  this.query = null;
  this.pathname = null;
  this.path = null;
  this.href = null;
} as unknown as { new (): Url; prototype: Url };

const isDigit = (character: string): boolean => character >= "0" && character <= "9";
const isLetter = (character: string): boolean =>
  (character >= "a" && character <= "z") || (character >= "A" && character <= "Z");
const isBlank = (character: string): boolean => character <= " " || character === "\u00a0" || character === "\ufeff";

function alwaysHasSlashes(protocol: Text): boolean {
  return ["http:", "https:", "ftp:", "gopher:", "file:", "ws:", "wss:"].includes(protocol!);
}

/** The index of the first of these characters, or the length. */
function firstOf(text: string, marks: string): number {
  let index = 0;
  while (index < text.length && !marks.includes(text[index])) index++;
  return index;
}

function escapeMarks(text: string, marks: string): string {
  if (firstOf(text, marks) === text.length) return text;
  return Array.from(text, (mark) => (marks.includes(mark) ? hexByte(mark.charCodeAt(0)) : mark)).join("");
}

/** Trimmed, and with slashes for the backslashes before the query. */
function tidy(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isBlank(text[start])) start++;
  while (start < end && isBlank(text[end - 1])) end--;
  text = text.slice(start, end);
  if (!text.includes("\\")) return text;
  const split = firstOf(text, "?#");
  return text.slice(0, split).replaceAll("\\", "/") + text.slice(split);
}

function schemeLength(text: string): number {
  let index = 0;
  while (isLetter(text[index]) || isDigit(text[index]) || "+-.".includes(text[index])) index++;
  return index > 0 && text[index] === ":" ? index + 1 : 0;
}

/** Fills in the credentials, host and port, and returns what follows them. */
function takeAuthority(url: Url, text: string, input: string): string {
  const end = firstOf(text, "/?#");
  let authority = text.slice(0, end).replaceAll("\t", "").replaceAll("\n", "").replaceAll("\r", "");
  const at = authority.lastIndexOf("@");
  if (at >= 0) url.auth = decodeURIComponent(authority.slice(0, at));
  authority = authority.slice(at + 1);
  const hostEnd = firstOf(authority, " \"%';<>\\^`{|}");
  let [name, rest] = [authority.slice(0, hostEnd), authority.slice(hostEnd) + text.slice(end)];

  const colon = name.lastIndexOf(":");
  if (colon >= 0 && Array.from(name.slice(colon + 1)).every(isDigit)) {
    url.port = name.slice(colon + 1) || null;
    name = name.slice(0, colon);
  }
  const isIpv6 = name[0] === "[" && name.endsWith("]");
  if (!isIpv6 && name.includes(":")) {
    rest = `/${name.slice(name.indexOf(":"))}${rest}`;
    name = name.slice(0, name.indexOf(":"));
  }
  name = name.length > 255 ? "" : name.toLowerCase();
  if (name !== "") {
    if (!isIpv6 && Array.from(name).some((character) => character > "\x7f")) name = parser.asciiDomain(name);
    if (name === "" || firstOf(name, isIpv6 ? "\0" : "\0[]") < name.length) {
      throw Object.assign(withCode("ERR_INVALID_URL", new TypeError("Invalid URL")), { input });
    }
  }
  url.host = url.port === null ? name : `${name}:${url.port}`;
  url.hostname = isIpv6 ? name.slice(1, -1) : name;
  return isIpv6 && rest[0] !== "/" ? `/${rest}` : rest;
}

function takeTarget(url: Url, text: string, parsesQuery: boolean | undefined): void {
  const hash = text.indexOf("#");
  if (hash >= 0) [url.hash, text] = [text.slice(hash), text.slice(0, hash)];
  const search = text.indexOf("?");
  if (search >= 0) [url.search, url.query, text] = [text.slice(search), text.slice(search + 1), text.slice(0, search)];
  if (parsesQuery) url.query = parseQuery(url.query, "&", "=", 1000);
  url.pathname = text || (url.hostname && alwaysHasSlashes(url.protocol) ? "/" : null);
}

function finish(url: Url): Url {
  url.path = url.pathname || url.search ? (url.pathname ?? "") + (url.search ?? "") : null;
  url.href = url.format();
  return url;
}

/** Whether it starts as `//user@host` does. */
function hasCredentials(text: string): boolean {
  const authority = text.startsWith("//") ? text.slice(2).split("/")[0] : "";
  return authority.indexOf("@") > 0 && !authority.endsWith("@");
}

Url.prototype.parse = function parse(
  this: Url,
  input: string,
  parsesQuery?: boolean,
  slashesDenoteHost?: boolean,
): Url {
  let rest = tidy(requireString(input, "url"));
  if (rest[0] === "/" && !slashesDenoteHost && firstOf(rest, "#@ \t\n\r") === rest.length) {
    takeTarget(this, rest, parsesQuery);
    this.path = this.href = rest;
    return this;
  }
  const schemeEnd = schemeLength(rest);
  if (schemeEnd > 0) [this.protocol, rest] = [rest.slice(0, schemeEnd).toLowerCase(), rest.slice(schemeEnd)];
  if (this.protocol !== "javascript:") {
    if (rest.startsWith("//") && (schemeEnd > 0 || slashesDenoteHost || hasCredentials(rest))) {
      [this.slashes, rest] = [true, rest.slice(2)];
    }
    if (this.slashes || (schemeEnd > 0 && !alwaysHasSlashes(this.protocol))) rest = takeAuthority(this, rest, input);
    rest = escapeMarks(rest, "\t\n\r \"'<>\\^`{|}");
  }
  takeTarget(this, rest, parsesQuery);
  return finish(this);
};

Url.prototype.format = function format(this: Url): string {
  const starting = (mark: string, text: string): string => (text === "" || text[0] === mark ? text : mark + text);
  const protocol = !this.protocol || this.protocol.endsWith(":") ? this.protocol || "" : `${this.protocol}:`;
  let host = this.host || "";
  if (host === "" && this.hostname) {
    host = this.hostname.includes(":") && this.hostname[0] !== "[" ? `[${this.hostname}]` : this.hostname;
    if (this.port) host += `:${this.port}`;
  }
  if (host !== "" && this.auth) host = `${percentEncode(this.auth, "!'()*-.:_~")}@${host}`;
  let pathname = escapeMarks(this.pathname || "", "#?");
  if (this.slashes || (host !== "" && alwaysHasSlashes(protocol))) {
    [host, pathname] = [`//${host}`, starting("/", pathname)];
  } else if (protocol === "file:") {
    host = "//";
  }
  const query = this.search ? "" : stringifyQuery(this.query, "&", "=", encodeURIComponent);
  const search = starting("?", this.search || (query && `?${query}`)).replaceAll("#", "%23");
  return protocol + host + pathname + search + starting("#", this.hash || "");
};

/** In a relative path, a `..` with nothing before it stays. */
function withoutDots(path: string): string {
  const isRooted = path[0] === "/";
  const given = (isRooted ? path.slice(1) : path).split("/");
  const kept: string[] = [];
  for (const name of given) {
    if (name === ".." && kept.length > 0 && kept.at(-1) !== "..") kept.pop();
    else if (name !== "." && (name !== ".." || !isRooted)) kept.push(name);
  }
  if (given.at(-1) === "." || given.at(-1) === "..") kept.push("");
  return (isRooted ? "/" : "") + kept.join("/");
}

Url.prototype.resolveObject = function resolveObject(this: Url, given: string | Url): Url {
  const relative = typeof given === "string" ? new Url().parse(given, false, true) : given;
  const result = Object.assign(new Url(), this, { hash: relative.hash });
  if (relative.href === "") return finish(result);
  if (relative.slashes && !relative.protocol) {
    Object.assign(result, relative, { protocol: this.protocol });
    if (alwaysHasSlashes(result.protocol) && result.hostname) result.pathname ||= "/";
    return finish(result);
  }
  if (relative.protocol && relative.protocol !== this.protocol) {
    const lacksHost = !relative.host && alwaysHasSlashes(relative.protocol) && relative.protocol !== "file:";
    if (!lacksHost) return finish(Object.assign(result, relative));
    const [host = "", ...names] = (relative.pathname ?? "").split("/").filter((name, index) => name || index > 1);
    const parts = { host, hostname: host, pathname: `/${names.join("/")}`, slashes: this.slashes };
    return finish(Object.assign(result, relative, parts));
  }

  const path = relative.pathname ?? "";
  const hasHost = relative.host !== null && relative.host !== undefined;
  if (hasHost) {
    result.auth = relative.auth ?? (relative.host === this.host ? this.auth : null);
    [result.host, result.hostname, result.port] = [relative.host, relative.hostname, relative.port];
  }
  if (hasHost || path !== "" || relative.search !== null) {
    [result.search, result.query] = [relative.search, relative.query];
  }
  if (hasHost || path[0] === "/") {
    result.pathname = withoutDots(path) || null;
  } else if (path !== "") {
    const base = this.pathname ?? (this.host ? "/" : "");
    result.pathname = withoutDots(base.slice(0, base.lastIndexOf("/") + 1) + path) || null;
  }
  result.slashes ||= relative.slashes;
  return finish(result);
};

Url.prototype.resolve = function resolve(this: Url, relative: string): string {
  return this.resolveObject(parse(relative, false, true)).format();
};

export function parse(text: string | Url, parsesQuery?: boolean, slashesDenoteHost?: boolean): Url {
  return text instanceof Url ? text : new Url().parse(text, parsesQuery, slashesDenoteHost);
}

export function resolve(base: string, relative: string): string {
  return parse(base, false, true).resolve(relative);
}

export function resolveObject(base: string, relative: string | Url): string | Url {
  return base ? parse(base, false, true).resolveObject(relative) : relative;
}

function formatStandard(url: URL, options: Record<string, unknown>): string {
  const copy = new URL(url.href);
  if (!(options.fragment ?? true)) copy.hash = "";
  if (!(options.search ?? true)) copy.search = "";
  if (!(options.auth ?? true)) copy.username = copy.password = "";
  if (!options.unicode || copy.hostname === "") return copy.href;
  const start = copy.username || copy.password ? copy.href.indexOf("@") + 1 : copy.protocol.length + 2;
  const hostname = parser.unicodeDomain(copy.hostname) || copy.hostname;
  return copy.href.slice(0, start) + hostname + copy.href.slice(start + copy.hostname.length);
}

export function format(url: unknown, options?: Record<string, unknown>): string {
  if (typeof url === "string") return parse(url).format();
  if (typeof url !== "object" || url === null) natives.refuseType("urlObject", "one of type object or string", url);
  if (url instanceof URL) return options ? formatStandard(url, requireObject(options, "options")) : url.href;
  return Url.prototype.format.call(url);
}
