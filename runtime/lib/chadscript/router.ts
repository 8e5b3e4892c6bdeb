import {
  type Body,
  bodyBytesOf,
  bytesResponse,
  getHeader,
  headerLine,
  type HttpRequest,
  type HttpResponse,
} from "../internal/serve/messages.ts";

type Handler = (context: Context) => HttpResponse;

interface Route {
  /** `undefined` for any. */
  method: string | undefined;
  /** Each is literal text, `*`, or a parameter's name after its colon. */
  pieces: string[];
  handler: Handler;
}

function piecesOf(pattern: string): string[] {
  const pieces: string[] = [];
  let literal = "";
  pattern.split("/").forEach((segment, index) => {
    if (index > 0) literal += "/";
    const isParameter = index > 0 && segment.length > 1 && segment.startsWith(":");
    const parts = isParameter ? ["", ""] : segment.split("*");
    literal += parts[0];
    for (const part of parts.slice(1)) {
      pieces.push(literal, isParameter ? segment : "*");
      literal = part;
    }
  });
  pieces.push(literal);
  return pieces;
}

/**
 * The pieces are literals, with a parameter or a `*` between each two. It fills `values` at the parameters' indexes.
 * Only the last `*` is ever tried again, so no path takes long.
 */
function matches(pieces: string[], path: string, values: string[]): boolean {
  let star = -1;
  let starEnd = 0;
  let at = 0;
  for (let index = 0; index < pieces.length || at < path.length; index++) {
    const piece = pieces[index];
    let end = -1;
    if (index % 2 === 0) {
      if (path.startsWith(piece, at)) end = at + piece.length;
    } else if (piece === "*") {
      star = index;
      end = starEnd = at;
    } else if (piece !== undefined && at < path.length && path[at] !== "/") {
      end = path.indexOf("/", at);
      if (end < 0) end = path.length;
      values[index] = path.slice(at, end);
    }
    if (end < 0) {
      if (star < 0 || starEnd === path.length) return false;
      index = star;
      end = ++starEnd;
    }
    at = end;
  }
  return true;
}

export class RouterRequest {
  method: string;
  path: string;
  queryString: string;
  body: string;
  bodyLen: number;
  contentType: string;
  headers: string;
  declare binaryBody?: Uint8Array;
  readonly #pieces: string[];
  readonly #values: string[];

  constructor(request: Partial<HttpRequest>, pieces: string[] = [], values: string[] = []) {
    this.method = request.method ?? "";
    this.path = request.path ?? "";
    this.queryString = request.queryString ?? "";
    this.body = request.body ?? "";
    this.bodyLen = request.bodyLen ?? 0;
    this.contentType = request.contentType ?? "";
    this.headers = request.headers ?? "";
    if (request.binaryBody) this.binaryBody = request.binaryBody;
    this.#pieces = pieces;
    this.#values = values;
  }

  param(name: string): string {
    return this.#values[this.#pieces.indexOf(`:${name}`)] ?? "";
  }

  header(name: string): string {
    return getHeader(this.headers, name);
  }

  bodyBytes(): Uint8Array {
    return bodyBytesOf(this);
  }
}

export class Context {
  readonly req: RouterRequest;
  #status = 200;
  /** Each line has its line feed before it. */
  #headers = "";

  constructor(request: RouterRequest) {
    this.req = request;
  }

  status(code: number): this {
    this.#status = code;
    return this;
  }

  header(name: string, value: string): this {
    this.#headers += `\n${headerLine(name, value)}`;
    return this;
  }

  #respond(status: number, firstHeader: string, body: Body): HttpResponse {
    return { status, body, headers: firstHeader + this.#headers, bodyLen: 0 };
  }

  text(body: string): HttpResponse {
    return this.#respond(this.#status, "Content-Type: text/plain", body);
  }

  html(body: string): HttpResponse {
    return this.#respond(this.#status, "Content-Type: text/html", body);
  }

  json(value: unknown): HttpResponse {
    const body = typeof value === "string" ? value : (JSON.stringify(value) ?? "");
    return this.#respond(this.#status, "Content-Type: application/json", body);
  }

  bytes(body: Uint8Array, contentType: string): HttpResponse {
    return bytesResponse(body, this.#status, headerLine("Content-Type", contentType) + this.#headers);
  }

  redirect(url: string): HttpResponse {
    return this.#respond(302, headerLine("Location", url), "");
  }
}

export class Router {
  readonly #routes: Route[] = [];
  #fallback: Handler | undefined;

  #add(method: string | undefined, pattern: string, handler: Handler): void {
    this.#routes.push({ method, pieces: piecesOf(pattern), handler });
  }

  get(pattern: string, handler: Handler): void {
    this.#add("GET", pattern, handler);
  }

  post(pattern: string, handler: Handler): void {
    this.#add("POST", pattern, handler);
  }

  put(pattern: string, handler: Handler): void {
    this.#add("PUT", pattern, handler);
  }

  delete(pattern: string, handler: Handler): void {
    this.#add("DELETE", pattern, handler);
  }

  all(pattern: string, handler: Handler): void {
    this.#add(undefined, pattern, handler);
  }

  notFound(handler: Handler): void {
    this.#fallback = handler;
  }

  handle(request: Partial<HttpRequest>): HttpResponse {
    const values: string[] = [];
    for (const { method, pieces, handler } of this.#routes) {
      if ((method === undefined || method === request.method) && matches(pieces, request.path ?? "", values)) {
        return handler(new Context(new RouterRequest(request, pieces, values)));
      }
    }
    const fallback = this.#fallback;
    return fallback
      ? fallback(new Context(new RouterRequest(request)))
      : { status: 404, body: "Not Found", headers: "", bodyLen: 0 };
  }
}
