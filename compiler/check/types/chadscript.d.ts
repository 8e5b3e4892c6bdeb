// What a program compiled by chad has, besides ECMAScript and Node.

/** Files that are built into the executable. Paths are string literals, relative to the entry file's folder. */
declare namespace ChadScript {
  /** Embeds a file under its base name, and returns its text. */
  function embedFile(path: string): string;
  /** The same as `embedFile`. */
  function embed(path: string): string;
  /** Embeds every file under a folder. Keys are relative to that folder, as in `css/site.css`. */
  function embedDir(path: string): void;
  /** The text of an embedded file, or `""` for an unknown key. */
  function getEmbeddedFile(key: string): string;
  /** The exact bytes of an embedded file, or none for an unknown key. */
  function getEmbeddedFileAsUint8Array(key: string): Uint8Array<ArrayBuffer>;
  /** The embedded file at a request's path as a response, or a 404. */
  function serveEmbedded(path: string): Response;

  /** A request, as a handler gets it. */
  interface Request {
    method: string;
    /** Without the query. */
    path: string;
    /** Without the `?`. */
    queryString: string;
    body: string;
    /** In bytes. */
    bodyLen: number;
    contentType: string;
    /** Lines of `Name: value`, joined by `\n`. */
    headers: string;
  }

  /** A response, as the library makes it. */
  interface Response {
    status: number;
    /** A body that is not text is a `Uint8Array` when the program runs. */
    body: string;
    /** Lines of `Name: value`, joined by `\n`. */
    headers: string;
    /** 0 for text. */
    bodyLen: number;
  }

  /** What a handler may return. */
  interface Reply {
    status?: number;
    body?: string | Uint8Array;
    headers?: string;
    bodyLen?: number;
  }

  interface FileStatus {
    size: number;
    isFile(): boolean;
    isDirectory(): boolean;
  }

  interface CommandResult {
    stdout: string;
    stderr: string;
    /** 127 if the command was not found, and 1 if a signal ended it. */
    status: number;
  }

  type SqlValue = number | bigint | string | boolean | Uint8Array | null;
}

// The second half of each union lets a literal leave fields out, while reading one still gives its plain type.
type HttpRequest =
  | ChadScript.Request
  | {
      [text: `${"method" | "path" | "queryString" | "contentType" | "headers"}${string}`]: string;
      [body: `${string}body`]: string;
      [length: `bodyLen${string}`]: number;
    };
type HttpResponse =
  | ChadScript.Response
  | { [text: `${string}${"body" | "headers"}`]: string; [count: `${"status" | "bodyLen"}${string}`]: number };

/** `event` is `open`, `message` or `close`. `data` is `""` except for a message. */
type WsEvent = { event: string; data: string; connId: string };
/** `filename` is `""` for a plain field. `dataLen` counts bytes. */
type MultipartPart = { name: string; filename: string; contentType: string; data: string; dataLen: number };

/** Serves HTTP on all interfaces, and blocks. With `wsHandler`, any path can become a WebSocket. */
declare const httpServe: (
  port: number,
  handler: (request: ChadScript.Request) => ChadScript.Reply | Promise<ChadScript.Reply>,
  wsHandler?: (event: WsEvent) => string | void,
) => void;

/** Files, with no import. Nothing throws: a number is 0, or -1 on failure, and other results are then empty. */
declare const fs: {
  readFileSync(path: string): string;
  readBytesSync(path: string): Uint8Array<ArrayBuffer>;
  writeFileSync(path: string, content: string | Uint8Array): number;
  appendFileSync(path: string, content: string | Uint8Array): number;
  unlinkSync(path: string): number;
  renameSync(from: string, to: string): number;
  copyFileSync(from: string, to: string): number;
  /** Makes missing parents too. */
  mkdirSync(path: string): number;
  existsSync(path: string): boolean;
  readdirSync(path: string): string[];
  statSync(path: string): ChadScript.FileStatus;
  readFile(path: string): Promise<string>;
  readBytes(path: string): Promise<Uint8Array<ArrayBuffer>>;
  writeFile(path: string, content: string | Uint8Array): Promise<number>;
  appendFile(path: string, content: string | Uint8Array): Promise<number>;
  unlink(path: string): Promise<number>;
  rename(from: string, to: string): Promise<number>;
  copyFile(from: string, to: string): Promise<number>;
  mkdir(path: string): Promise<number>;
  readdir(path: string): Promise<string[]>;
  stat(path: string): Promise<ChadScript.FileStatus>;
};

/** As `node:path`, with no import. */
declare const path: {
  join(...parts: string[]): string;
  resolve(...parts: string[]): string;
  dirname(path: string): string;
  basename(path: string, suffix?: string): string;
  extname(path: string): string;
  isAbsolute(path: string): boolean;
  relative(from: string, to: string): string;
  normalize(path: string): string;
  parse(path: string): { root: string; dir: string; base: string; ext: string; name: string };
  readonly sep: string;
  readonly delimiter: string;
};

declare const os: {
  readonly platform: string;
  readonly arch: string;
  readonly EOL: string;
  /** The number of logical processors. */
  cpus(): number;
  hostname(): string;
  homedir(): string;
  tmpdir(): string;
  totalmem(): number;
  freemem(): number;
  uptime(): number;
};

declare const tty: { isatty(fd: number): boolean };

/** SQLite, with no import. `params` fill the `?` marks. Nothing throws: a failure prints to stderr and gives no rows. */
declare const sqlite: {
  /** An opaque handle. It creates the file, and `":memory:"` needs none. */
  open(path: string): any;
  close(db: any): void;
  /** 0, or SQLite's error code. Without `params`, it runs every statement in `sql`. */
  exec(db: any, sql: string, params?: readonly ChadScript.SqlValue[]): number;
  /** The rows, keyed by column name. `Row` describes them, and is not checked when the program runs. */
  query<Row = any>(db: any, sql: string, params?: readonly ChadScript.SqlValue[]): NoInfer<Row>[];
  getRow<Row = any>(db: any, sql: string, params?: readonly ChadScript.SqlValue[]): NoInfer<Row> | null;
  /** The first row's columns as text, joined by `|`; or `""`. */
  get(db: any, sql: string, params?: readonly ChadScript.SqlValue[]): string;
  /** Every row, in the form of `get`. */
  all(db: any, sql: string, params?: readonly ChadScript.SqlValue[]): string[];
};

/** Other programs, with no import. Without `args`, the command runs in `/bin/sh`. */
declare const child_process: {
  execSync: typeof execSync;
  spawnSync(command: string, args?: readonly string[]): ChadScript.CommandResult;
  exec(command: string): Promise<ChadScript.CommandResult>;
  /** An opaque handle. If the command cannot start, that is `null` and `onExit` gets -1. */
  spawn(
    command: string,
    args: readonly string[] | undefined,
    onStdout: (text: string) => void,
    onStderr: (text: string) => void,
    onExit: (code: number) => void,
  ): string;
  writeStdin(handle: string | null, text: string): void;
  endStdin(handle: string | null): void;
  kill(handle: string | null, signal?: number): void;
};

/** What a shell command prints, without its last line ends. If the command fails, the program exits with 1. */
declare const execSync: (command: string) => string;
/** Returns when no timers or children remain. */
declare const runEventLoop: () => void;

/** Runs the body at once, and prints whether it passed. An async body makes it give a promise. */
declare const test: (name: string, body: () => unknown) => void | Promise<void>;
/** Prints the name, and indents the tests in the body. */
declare const describe: (name: string, body: () => unknown) => void | Promise<void>;
/** A check that does not hold prints to stderr and fails the current test. It never throws. */
declare const assert: {
  (value: unknown, message?: string): void;
  ok(value: unknown, message?: string): void;
  strictEqual(actual: unknown, expected: unknown, message?: string): void;
  notStrictEqual(actual: unknown, expected: unknown, message?: string): void;
  deepEqual(actual: unknown, expected: unknown, message?: string): void;
  fail(message?: string): void;
};

interface JSON {
  /** The type argument describes the result, and is not checked when the program runs. */
  parse<T = any>(text: string, reviver?: (this: any, key: string, value: any) => any): NoInfer<T>;
}
