// https://fetch.spec.whatwg.org/#request-class

import { URL } from "../../url/url.ts";
import { type AbortSignal, followSignal } from "../abort.ts";
import type { Blob } from "../blob.ts";
import type { FormData } from "../form-data.ts";
import { defineInterface, defineUncloneable, INSPECT, INTERNAL, isObject, requireArguments } from "../idl.ts";
import type { Inspect, InspectOptions } from "../idl.ts";
import { readableCoreOf, type ReadableStream } from "../streams/readable.ts";
import { extractBody, type Message, streamOfBody } from "./body.ts";
import { readArrayBuffer, readBlob, readBytes, readFormData, readJson, readText } from "./body.ts";
import { headerListFrom, type Headers, headersAround } from "./headers.ts";
import { initOf, parseUrl } from "./init.ts";
import { isToken, toByteString } from "./syntax.ts";

/** What few requests set. Requests share one such object until they differ. */
const DEFAULTS = {
  referrer: "about:client",
  referrerPolicy: "",
  mode: "cors",
  credentials: "same-origin",
  cache: "default",
  redirect: "follow",
  integrity: "",
  keepalive: false,
};
type Settings = typeof DEFAULTS;

export interface RequestState extends Message {
  url: URL;
  method: string;
  settings: Settings;
  /** The signal that the request's own follows. */
  signal: AbortSignal | null;
}

const CHOICES = {
  mode: ["navigate", "same-origin", "no-cors", "cors"],
  credentials: ["omit", "same-origin", "include"],
  cache: ["default", "no-store", "reload", "no-cache", "force-cache", "only-if-cached"],
  redirect: ["follow", "manual", "error"],
  referrerPolicy: [
    "",
    "no-referrer",
    "no-referrer-when-downgrade",
    "same-origin",
    "origin",
    "strict-origin",
    "origin-when-cross-origin",
    "strict-origin-when-cross-origin",
    "unsafe-url",
  ],
};

function choose(name: keyof typeof CHOICES, value: unknown, base: Settings): string {
  if (value === undefined) return base[name];
  if (CHOICES[name].includes(`${value}`)) return `${value}`;
  throw new TypeError(
    `RequestInit.${name}: ${value} is not an accepted type. Expected one of ${CHOICES[name].join(", ")}.`,
  );
}

function referrerOf(text: string): string {
  try {
    return text && new URL(text).href;
  } catch (cause) {
    throw new TypeError(`Referrer "${text}" is not a valid URL.`, { cause });
  }
}

function settingsOf(init: Record<string, any>, base: Settings): Settings {
  const { referrer, referrerPolicy, mode, credentials, cache, redirect, integrity, keepalive } = init;
  if ((referrer ?? referrerPolicy ?? mode ?? credentials ?? cache ?? redirect ?? integrity ?? keepalive) == null) {
    return base;
  }
  const settings = {
    referrer: referrer === undefined ? base.referrer : referrerOf(`${referrer}`),
    referrerPolicy: choose("referrerPolicy", referrerPolicy, base),
    mode: choose("mode", mode, base),
    credentials: choose("credentials", credentials, base),
    cache: choose("cache", cache, base),
    redirect: choose("redirect", redirect, base),
    integrity: `${integrity ?? base.integrity}`,
    keepalive: Boolean(keepalive ?? base.keepalive),
  };
  if (settings.mode === "navigate") throw new TypeError("Request constructor: invalid request mode navigate.");
  if (settings.cache === "only-if-cached" && settings.mode !== "same-origin") {
    throw new TypeError("'only-if-cached' can be set only with 'same-origin' mode");
  }
  return settings;
}

const NORMALIZED_METHODS = ["GET", "POST", "PUT", "DELETE", "HEAD", "OPTIONS"];

function methodOf(value: unknown): string {
  if (NORMALIZED_METHODS.includes(value as string)) return value as string;
  const method = toByteString(value);
  if (!isToken(method)) throw new TypeError(`'${method}' is not a valid HTTP method.`);
  const upper = method.toUpperCase();
  if (["CONNECT", "TRACE", "TRACK"].includes(upper)) throw new TypeError(`'${method}' HTTP method is unsupported.`);
  return NORMALIZED_METHODS.includes(upper) ? upper : method;
}

function signalOf(value: any): AbortSignal | null {
  if (value === null || (typeof value.aborted === "boolean" && typeof value.addEventListener === "function"))
    return value;
  throw new TypeError(`RequestInit: Expected signal ("${String(value)}") to be an instance of AbortSignal.`);
}

let stateOf: (value: unknown) => RequestState | undefined;

/** The steps of the constructor, which `fetch` takes too. */
export function requestStateFrom(input: unknown, given: unknown): RequestState {
  const base = stateOf(input);
  const url = base?.url ?? parseUrl(`${input}`);
  if (url.username !== "" || url.password !== "") {
    throw new TypeError(`Request cannot be constructed from a URL that includes credentials: ${input}`);
  }
  const init = initOf(given, "RequestInit");
  const { method, headers, body, signal, duplex } = init;
  const state: RequestState = {
    url,
    method: method === undefined ? (base?.method ?? "GET") : methodOf(method),
    headers: headers === undefined && base ? base.headers.copy() : headerListFrom(headers),
    body: null,
    settings: settingsOf(init, base?.settings ?? DEFAULTS),
    signal: signal === undefined ? (base?.signal ?? null) : signalOf(signal),
  };
  if (body == null && !base?.body) return state;
  if (state.method === "GET" || state.method === "HEAD") {
    throw new TypeError("Request with GET/HEAD method cannot have body.");
  }
  if (body == null && base!.body!.isUnusable) {
    throw new TypeError("Cannot construct a Request with a Request object that has already been used.");
  }
  state.body = body == null ? base!.body!.transfer() : extractBody(body, state.headers);
  if (body != null && state.body.content === undefined) {
    if (state.settings.keepalive && readableCoreOf(body)) throw new TypeError("keepalive");
    if (duplex == null) throw new TypeError("RequestInit: duplex option is required when sending a body.");
  }
  return state;
}

export class Request {
  readonly #state: RequestState;
  #signal: AbortSignal | undefined;

  static {
    stateOf = (value) => (isObject(value) && #state in value ? value.#state : undefined);
  }

  constructor(input: unknown, init: unknown = undefined) {
    requireArguments(arguments.length, 1, "Request constructor");
    this.#state = input === INTERNAL ? (init as RequestState) : requestStateFrom(input, init);
  }

  get method(): string {
    return this.#state.method;
  }

  get url(): string {
    return this.#state.url.href;
  }

  get headers(): Headers {
    return headersAround(this.#state.headers);
  }

  get destination(): string {
    return "";
  }

  get referrer(): string {
    return this.#state.settings.referrer;
  }

  get referrerPolicy(): string {
    return this.#state.settings.referrerPolicy;
  }

  get mode(): string {
    return this.#state.settings.mode;
  }

  get credentials(): string {
    return this.#state.settings.credentials;
  }

  get cache(): string {
    return this.#state.settings.cache;
  }

  get redirect(): string {
    return this.#state.settings.redirect;
  }

  get integrity(): string {
    return this.#state.settings.integrity;
  }

  get keepalive(): boolean {
    return this.#state.settings.keepalive;
  }

  get isReloadNavigation(): boolean {
    return false;
  }

  get isHistoryNavigation(): boolean {
    return false;
  }

  get signal(): AbortSignal {
    return (this.#signal ??= followSignal(this.#state.signal));
  }

  get body(): ReadableStream | null {
    return streamOfBody(this.#state);
  }

  get bodyUsed(): boolean {
    return this.#state.body?.isUsed ?? false;
  }

  get duplex(): string {
    return "half";
  }

  clone(): Request {
    const { headers, body } = this.#state;
    if (body?.isUnusable) throw new TypeError("unusable");
    return new Request(INTERNAL, { ...this.#state, headers: headers.copy(), body: body && body.clone() });
  }

  blob(): Promise<Blob> {
    return readBlob(this.#state);
  }

  arrayBuffer(): Promise<ArrayBuffer> {
    return readArrayBuffer(this.#state);
  }

  text(): Promise<string> {
    return readText(this.#state);
  }

  json(): Promise<unknown> {
    return readJson(this.#state);
  }

  formData(): Promise<FormData> {
    return readFormData(this.#state);
  }

  bytes(): Promise<Uint8Array> {
    return readBytes(this.#state);
  }

  [INSPECT](_depth: number, options: InspectOptions, inspect: Inspect): string {
    const { method, url, headers, destination, isReloadNavigation, isHistoryNavigation, signal } = this;
    const { referrer, referrerPolicy, mode, credentials, cache, redirect, integrity, keepalive } = this;
    const settings = { referrer, referrerPolicy, mode, credentials, cache, redirect, integrity, keepalive };
    const fields = { method, url, headers, destination, ...settings, isReloadNavigation, isHistoryNavigation, signal };
    return `Request ${inspect(fields, options)}`;
  }
}

defineInterface(Request);
defineUncloneable(Request);
