// There is no HTTP/2. Packages that can serve either version test against these classes and read these constants.

import { unsupported } from "../internal/errors.ts";
import { refusing } from "../internal/refusing.ts";
import { Readable } from "../internal/streams/readable.ts";
import { Stream } from "../internal/streams/stream.ts";

const ERROR_CODES =
  "NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED FRAME_SIZE_ERROR " +
  "REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY HTTP_1_1_REQUIRED";
const HEADERS =
  ":status :method :authority :scheme :path :protocol accept accept-encoding accept-language accept-ranges age allow " +
  "authorization cache-control connection content-disposition content-encoding content-language content-length " +
  "content-location content-range content-type cookie date etag expect expires forwarded host http2-settings if-match " +
  "if-modified-since if-none-match if-range if-unmodified-since keep-alive last-modified link location origin " +
  "proxy-authenticate proxy-authorization proxy-connection range referer retry-after server set-cookie " +
  "strict-transport-security te trailer transfer-encoding upgrade user-agent vary via www-authenticate x-forwarded-for";
const METHODS = "CONNECT DELETE GET HEAD OPTIONS PATCH POST PUT TRACE";

export const constants: Record<string, string | number> = Object.fromEntries([
  ...ERROR_CODES.split(" ").map((name, code) => [`NGHTTP2_${name}`, code]),
  ...HEADERS.split(" ").map((name) => [
    `HTTP2_HEADER_${name.replace(":", "").replaceAll("-", "_").toUpperCase()}`,
    name,
  ]),
  ...METHODS.split(" ").map((name) => [`HTTP2_METHOD_${name}`, name]),
]);

export const sensitiveHeaders: symbol = Symbol("sensitiveHeaders");

export class Http2ServerRequest extends Readable {
  constructor() {
    super();
    throw unsupported("http2.Http2ServerRequest");
  }
}

export class Http2ServerResponse extends Stream {
  constructor() {
    super();
    throw unsupported("http2.Http2ServerResponse");
  }
}

export const connect = refusing("http2.connect");
export const createServer = refusing("http2.createServer");
export const createSecureServer = refusing("http2.createSecureServer");

export default {
  connect,
  constants,
  createServer,
  createSecureServer,
  sensitiveHeaders,
  Http2ServerRequest,
  Http2ServerResponse,
};
