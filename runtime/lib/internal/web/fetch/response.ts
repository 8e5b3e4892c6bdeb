// https://fetch.spec.whatwg.org/#response-class

import type { Blob } from "../blob.ts";
import type { FormData } from "../form-data.ts";
import {
  defineInterface,
  defineUncloneable,
  INSPECT,
  type Inspect,
  type InspectOptions,
  INTERNAL,
  requireArguments,
} from "../idl.ts";
import type { ReadableStream } from "../streams/readable.ts";
import { extractBody, type Message, streamOfBody } from "./body.ts";
import { readArrayBuffer, readBlob, readBytes, readFormData, readJson, readText } from "./body.ts";
import { HeaderList, headerListFrom, type Headers, headersAround } from "./headers.ts";
import { hasNoBody, initOf, isRedirect, parseUrl } from "./init.ts";
import { isPrintable, toByteString } from "./syntax.ts";

export interface ResponseState extends Message {
  status: number;
  statusText: string;
  type: string;
  url: string;
  redirected: boolean;
}

export function plainState(status: number, statusText: string, headers: HeaderList): ResponseState {
  return { status, statusText, headers, body: null, type: "default", url: "", redirected: false };
}

/** A response whose headers the program cannot change. */
export function sealedResponse(state: ResponseState): Response {
  state.headers.isImmutable = true;
  return new Response(INTERNAL, state);
}

function stateFrom(body: unknown, init: unknown, type?: string): ResponseState {
  const { status = 200, statusText = "", headers } = initOf(init, "ResponseInit");
  const state = plainState(status & 0xffff, toByteString(statusText), headerListFrom(headers));
  if (state.status < 200 || state.status > 599) {
    throw new RangeError('init["status"] must be in the range of 200 to 599, inclusive.');
  }
  if (!isPrintable(state.statusText)) throw new TypeError("Invalid statusText");
  if (body == null) return state;
  if (hasNoBody(state.status)) throw new TypeError(`Response constructor: Invalid response status code ${status}`);
  if (type) state.headers.setDefault("content-type", type);
  state.body = extractBody(body, state.headers);
  return state;
}

export class Response {
  readonly #state: ResponseState;

  constructor(body: unknown = null, init: unknown = undefined) {
    this.#state = body === INTERNAL ? (init as ResponseState) : stateFrom(body, init);
  }

  static error(): Response {
    return sealedResponse({ ...plainState(0, "", new HeaderList()), type: "error" });
  }

  static json(data: unknown, init: unknown = undefined): Response {
    requireArguments(arguments.length, 1, "Response.json");
    const text = JSON.stringify(data);
    if (text === undefined) throw new TypeError("Value is not JSON serializable");
    return new Response(INTERNAL, stateFrom(text, init, "application/json"));
  }

  static redirect(url: unknown, status: number = 302): Response {
    requireArguments(arguments.length, 1, "Response.redirect");
    const headers = new HeaderList();
    headers.set("location", parseUrl(`${url}`).href);
    if (!isRedirect(Number(status))) throw new RangeError(`Invalid status code ${status}`);
    return sealedResponse(plainState(Number(status), "", headers));
  }

  get type(): string {
    return this.#state.type;
  }

  get url(): string {
    return this.#state.url;
  }

  get redirected(): boolean {
    return this.#state.redirected;
  }

  get status(): number {
    return this.#state.status;
  }

  get ok(): boolean {
    return this.#state.status >= 200 && this.#state.status <= 299;
  }

  get statusText(): string {
    return this.#state.statusText;
  }

  get headers(): Headers {
    return headersAround(this.#state.headers);
  }

  get body(): ReadableStream | null {
    return streamOfBody(this.#state);
  }

  get bodyUsed(): boolean {
    return this.#state.body?.isUsed ?? false;
  }

  clone(): Response {
    const { headers, body } = this.#state;
    if (body?.isUnusable) throw new TypeError("Response.clone: Body has already been consumed.");
    const state = { ...this.#state, headers: headers.copy(), body: body && body.clone() };
    state.headers.isImmutable = headers.isImmutable;
    return new Response(INTERNAL, state);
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
    const { status, statusText, headers, body, bodyUsed, ok, redirected, type, url } = this;
    return `Response ${inspect({ status, statusText, headers, body, bodyUsed, ok, redirected, type, url }, options)}`;
  }
}

defineInterface(Response);
defineUncloneable(Response);
