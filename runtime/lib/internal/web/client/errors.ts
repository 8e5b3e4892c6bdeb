// The causes of a failed `fetch`. Programs test for these names and codes, which are Node's.

const CODES = {
  BodyTimeoutError: "UND_ERR_BODY_TIMEOUT",
  ConnectTimeoutError: "UND_ERR_CONNECT_TIMEOUT",
  HeadersOverflowError: "UND_ERR_HEADERS_OVERFLOW",
  HeadersTimeoutError: "UND_ERR_HEADERS_TIMEOUT",
  InvalidArgumentError: "UND_ERR_INVALID_ARG",
  NotSupportedError: "UND_ERR_NOT_SUPPORTED",
  RequestContentLengthMismatchError: "UND_ERR_REQ_CONTENT_LENGTH_MISMATCH",
  SocketError: "UND_ERR_SOCKET",
};

export function clientError(name: keyof typeof CODES, message: string): Error {
  return Object.assign(new Error(message), { name, code: CODES[name] });
}

export function lengthMismatch(): Error {
  return clientError("RequestContentLengthMismatchError", "Request body length does not match content-length header");
}

export function parseError({ code, reason }: { code: string; reason: string }): Error {
  if (code === "HPE_HEADER_OVERFLOW") return clientError("HeadersOverflowError", "Headers Overflow Error");
  const error = new Error(`Response does not match the HTTP/1.1 protocol (${reason})`);
  return Object.assign(error, { name: "HTTPParserError", code });
}
