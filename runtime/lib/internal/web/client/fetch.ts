// https://fetch.spec.whatwg.org/#fetch-method, with no cache, no cookies and no CORS, as in Node.

import { URL } from "../../url/url.ts";
import { abortError, type AbortSignal } from "../abort.ts";
import { decodeUtf8, encodeLatin1 } from "../bytes.ts";
import { Body, bytesOf } from "../fetch/body.ts";
import { hasNoBody, isRedirect, withoutFragment } from "../fetch/init.ts";
import { type RequestState, requestStateFrom } from "../fetch/request.ts";
import { type Response, type ResponseState, sealedResponse } from "../fetch/response.ts";
import { noop } from "../idl.ts";
import { UNSTOPPABLE } from "../target-keys.ts";
import { Exchange } from "./exchange.ts";
import { matchesIntegrity } from "./integrity.ts";
import { localResponse } from "./local-schemes.ts";
import { responseStream, Transfer } from "./response-body.ts";

const MOST_REDIRECTS = 20;
const BODY_HEADERS = ["content-encoding", "content-language", "content-location", "content-type", "content-length"];
const CREDENTIAL_HEADERS = ["authorization", "proxy-authorization", "cookie"];

function isHttp({ protocol }: URL): boolean {
  return protocol === "http:" || protocol === "https:";
}

/** Changes the request into the one that the redirect asks for. */
function follow(request: RequestState, status: number, location: string): void {
  const target = new URL(decodeUtf8(encodeLatin1(location)), request.url.href);
  if (!isHttp(target)) throw new Error("URL scheme must be a HTTP(S) scheme");
  if (target.username !== "" || target.password !== "") {
    throw new Error('cross origin not allowed for request mode "cors"');
  }
  const { method, headers, body } = request;
  if (status !== 303 && body && body.content === undefined) {
    throw new Error("a body that is a stream cannot be sent again after a redirect");
  }
  if (status === 303 ? method !== "GET" && method !== "HEAD" : status < 303 && method === "POST") {
    request.method = "GET";
    request.body = null;
    for (const key of BODY_HEADERS) headers.delete(key);
  }
  if (target.origin !== request.url.origin) for (const key of CREDENTIAL_HEADERS) headers.delete(key);
  request.url = target;
}

function reasonOf(signal: AbortSignal): unknown {
  // An old polyfill's signal has none.
  return signal.reason === undefined ? abortError() : signal.reason;
}

async function overNetwork(request: RequestState, transfer: Transfer): Promise<ResponseState> {
  const { redirect } = request.settings;
  for (let redirects = 0; ; redirects++) {
    const exchange = (transfer.exchange = new Exchange(request));
    const response = await exchange.response();
    if (request.signal?.aborted) throw reasonOf(request.signal);
    const { status, headers } = response;
    if (status === 407) throw new Error("the server asks for a proxy's credentials");
    if (isRedirect(status) && redirect === "error") throw new Error("unexpected redirect");
    const location = isRedirect(status) && redirect === "follow" ? headers.get("location") : null;
    if (location === null) {
      response.redirected = redirects > 0;
      if (request.method === "HEAD" || hasNoBody(status)) transfer.stop(undefined);
      else response.body = new Body(undefined, responseStream(transfer, headers.get("content-encoding")));
      return response;
    }
    exchange.destroy(undefined);
    if (redirects === MOST_REDIRECTS) throw new Error("redirect count exceeded");
    follow(request, status, location);
  }
}

function stopOnAbort(transfer: Transfer, signal: AbortSignal): void {
  const abort = (): void => transfer.stop(reasonOf(signal));
  signal.addEventListener("abort", abort, { [UNSTOPPABLE]: true });
  transfer.release = () => signal.removeEventListener("abort", abort);
}

export async function fetch(input: unknown, init: { dispatcher?: unknown } | undefined = undefined): Promise<Response> {
  const request = requestStateFrom(input, init);
  const { signal, body, settings } = request;
  const transfer = new Transfer();
  try {
    if (signal?.aborted) throw reasonOf(signal);
    // To ignore one might be to go around a proxy.
    if (init?.dispatcher != null) throw new Error("the option 'dispatcher' is not supported");
    if (signal && isHttp(request.url)) stopOnAbort(transfer, signal);
    const response = isHttp(request.url) ? await overNetwork(request, transfer) : localResponse(request);
    if (settings.integrity !== "") {
      const bytes = await response.body?.read(bytesOf);
      if (!bytes || !matchesIntegrity(bytes, settings.integrity)) throw new Error("integrity mismatch");
      response.body = new Body(bytes);
    }
    if (signal?.aborted) throw reasonOf(signal);
    response.type = "basic";
    response.url = withoutFragment(request.url.href);
    return sealedResponse(response);
  } catch (cause) {
    const error = signal?.aborted ? reasonOf(signal) : new TypeError("fetch failed", { cause });
    transfer.stop(error);
    if (body && body.content === undefined && !body.isUnusable) body.stream.cancel(error).catch(noop);
    throw error;
  }
}
