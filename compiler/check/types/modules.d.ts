// The modules under `chadscript/`, but for `ffi`.

declare module "chadscript/argparse" {
  /** `short` has no dash, and `""` means none. A `scope` such as `"add,remove"` says whose help lists an option. */
  export class ArgumentParser {
    constructor(program: string, description: string);
    addFlag(name: string, short: string, help: string): void;
    addOption(name: string, short: string, help: string, fallback?: string): void;
    /** For the help only: it is never required. */
    addPositional(name: string, help: string): void;
    addSubcommand(name: string, help: string): void;
    addSubcommandInGroup(name: string, help: string, group: string): void;
    addScopedFlag(name: string, short: string, help: string, scope: string): void;
    addScopedOption(name: string, short: string, help: string, fallback: string, scope: string): void;
    addScopedOptionWithChoices(
      name: string,
      short: string,
      help: string,
      fallback: string,
      scope: string,
      choices: readonly string[],
    ): void;
    setColorEnabled(enabled: boolean): void;
    /** Takes `process.argv`, or only the user's arguments. It exits after `--help`, and with 1 after a mistake. */
    parse(argv: readonly string[]): number;
    getFlag(name: string): boolean;
    getOption(name: string): string;
    getPositional(index: number): string;
    getSubcommand(): string;
    /** What follows `--`. */
    getRestArgs(): string[];
    printHelp(): void;
  }
}

declare module "chadscript/router" {
  export class RouterRequest implements ChadScript.Request {
    constructor(request: Partial<ChadScript.Request>);
    method: string;
    path: string;
    queryString: string;
    body: string;
    bodyLen: number;
    contentType: string;
    headers: string;
    /** The segment that `:name` matched, not decoded; or `""`. */
    param(name: string): string;
    /** The first header of that name, in any case; or `""`. */
    header(name: string): string;
    bodyBytes(): Uint8Array<ArrayBuffer>;
  }

  export class Context {
    constructor(request: RouterRequest);
    readonly req: RouterRequest;
    status(code: number): this;
    header(name: string, value: string): this;
    text(body: string): ChadScript.Response;
    html(body: string): ChadScript.Response;
    /** A string is sent as it is, and anything else through `JSON.stringify`. */
    json(value: unknown): ChadScript.Response;
    bytes(body: Uint8Array, contentType: string): ChadScript.Response;
    /** Always with status 302. */
    redirect(url: string): ChadScript.Response;
  }

  type Handler = (c: Context) => ChadScript.Reply;

  /** In a pattern, `:name` is one segment and `*` is any text. The first route that matches runs. */
  export class Router {
    get(pattern: string, handler: Handler): void;
    post(pattern: string, handler: Handler): void;
    put(pattern: string, handler: Handler): void;
    delete(pattern: string, handler: Handler): void;
    all(pattern: string, handler: Handler): void;
    notFound(handler: Handler): void;
    handle(request: Partial<ChadScript.Request>): ChadScript.Response;
  }
}

declare module "chadscript/http" {
  export { Context, Router, RouterRequest } from "chadscript/router";

  /** Serves HTTP on all interfaces, and blocks. With `wsHandler`, any path can become a WebSocket. */
  export function httpServe(
    port: number,
    handler: (request: ChadScript.Request) => ChadScript.Reply | Promise<ChadScript.Reply>,
    wsHandler?: (event: WsEvent) => string | void,
  ): void;
  export function wsSend(connId: string, text: string): void;
  export function wsBroadcast(text: string): void;
  /** The first header of that name, in any case, trimmed; or `""`. */
  export function getHeader(headers: string, name: string): string;
  /** Nothing is decoded, and the last of equal keys wins. */
  export function parseQueryString(query: string): Map<string, string>;
  export function parseCookies(header: string): Map<string, string>;
  export function parseMultipart(request: Partial<ChadScript.Request>): MultipartPart[];
  export function bytesResponse(bytes: Uint8Array, status: number, headers: string): ChadScript.Response;
  export function serveFile(path: string, contentType: string): ChadScript.Response;
}

declare module "chadscript/colors" {
  type Style = (text: string) => string;
  export const bold: Style, dim: Style, italic: Style, underline: Style, strikethrough: Style;
  export const red: Style,
    green: Style,
    yellow: Style,
    blue: Style,
    magenta: Style,
    cyan: Style,
    white: Style,
    gray: Style;
  export const bgRed: Style,
    bgGreen: Style,
    bgYellow: Style,
    bgBlue: Style,
    bgMagenta: Style,
    bgCyan: Style,
    bgWhite: Style;
  export function stripAnsi(text: string): string;
}

declare module "chadscript/glob" {
  /** Whether the whole path fits. `*` and `?` stop at a slash, and `**` does not. */
  export function match(pattern: string, path: string): boolean;
}

declare module "chadscript/events" {
  export class EventEmitter {
    on(event: string, listener: (...values: any[]) => unknown): this;
    once(event: string, listener: (...values: any[]) => unknown): this;
    off(event: string, listener: (...values: any[]) => unknown): this;
    /** Whether anything was listening. */
    emit(event: string, ...values: unknown[]): boolean;
    listenerCount(event: string): number;
    removeAllListeners(event?: string): this;
  }
}

declare module "chadscript/compress" {
  export function gzip(data: Uint8Array): Uint8Array<ArrayBuffer>;
  export function gunzip(data: Uint8Array): Uint8Array<ArrayBuffer>;
  export function deflateRaw(data: Uint8Array): Uint8Array<ArrayBuffer>;
  export function inflateRaw(data: Uint8Array): Uint8Array<ArrayBuffer>;
  export function zstdCompress(data: Uint8Array): Uint8Array<ArrayBuffer>;
  export function zstdDecompress(data: Uint8Array): Uint8Array<ArrayBuffer>;
}
