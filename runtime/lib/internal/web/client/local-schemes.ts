// Responses that need no network.

import { blobBytes } from "../blob.ts";
import { encodeLatin1 } from "../bytes.ts";
import { Body } from "../fetch/body.ts";
import { HeaderList } from "../fetch/headers.ts";
import { withoutFragment } from "../fetch/init.ts";
import type { RequestState } from "../fetch/request.ts";
import { plainState, type ResponseState } from "../fetch/response.ts";
import { mediaTypeText, parseMediaType, percentDecode, trimSpace } from "../fetch/syntax.ts";
import { resolveObjectURL } from "../object-urls.ts";

/** https://fetch.spec.whatwg.org/#data-url-processor */
function fromDataUrl(href: string): ResponseState {
  const refusal = "failed to fetch the data URL";
  const comma = href.indexOf(",");
  if (comma < 0) throw new Error(refusal);
  const labels = trimSpace(href.slice("data:".length, comma)).split(";");
  let content = percentDecode(href.slice(comma + 1));
  if (labels.length > 1 && labels.at(-1)!.trimStart().toLowerCase() === "base64") {
    labels.pop();
    try {
      content = atob(content);
    } catch {
      throw new Error(refusal);
    }
  }
  if (labels.length > 1) labels[0] ||= "text/plain";
  const type = parseMediaType(labels.join(";"));
  const headers = new HeaderList();
  headers.set("Content-Type", type ? mediaTypeText(type) : "text/plain;charset=US-ASCII");
  return { ...plainState(200, "OK", headers), body: new Body(encodeLatin1(content)) };
}

/** The first and the last byte that a header such as "bytes=2-" asks for. */
function parseRange(text: string, size: number): [number, number] {
  const bounds = text.startsWith("bytes=") ? text.slice("bytes=".length).split("-").map(trimSpace) : [];
  const [from, to] = bounds;
  const first = from === "" && to !== "" ? Math.max(size - +to, 0) : parseInt(from);
  const last = from === "" || to === "" ? size - 1 : Math.min(+to, size - 1);
  if (first >= size) throw new Error("Range start is greater than the blob's size.");
  if (bounds.length !== 2 || !(first <= last) || !Number.isInteger(last))
    throw new Error("failed to fetch the data URL");
  return [first, last];
}

function fromBlobUrl({ url, method, headers: asked }: RequestState): ResponseState {
  const blob = resolveObjectURL(url.href);
  if (method !== "GET" || blob === undefined) throw new Error("invalid method");
  const range = asked.get("range");
  const [first, last] = range === null ? [0, blob.size - 1] : parseRange(range, blob.size);
  const headers = new HeaderList();
  headers.set("content-length", `${last + 1 - first}`);
  headers.set("content-type", blob.type);
  if (range !== null) headers.set("content-range", `bytes ${first}-${last}/${blob.size}`);
  const state = range === null ? plainState(200, "OK", headers) : plainState(206, "Partial Content", headers);
  return { ...state, body: new Body(blobBytes(blob)!.subarray(first, last + 1)) };
}

export function localResponse(request: RequestState): ResponseState {
  const { protocol, href } = request.url;
  if (protocol === "data:") return fromDataUrl(withoutFragment(href));
  if (protocol === "blob:") return fromBlobUrl(request);
  if (protocol === "about:") throw new Error("about scheme is not supported");
  throw new Error(protocol === "file:" ? "not implemented... yet..." : "unknown scheme");
}
