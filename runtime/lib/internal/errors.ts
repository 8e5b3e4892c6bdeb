// Node's errors, which carry a `code`. For a bad argument, see `arguments.ts`.

import { binding } from "./bindings.ts";

export type Coded<E extends Error = Error> = E & { code: string };
export type SystemError = Coded & { errno: number; syscall: string };

function toString(this: Coded): string {
  return `${this.name} [${this.code}]: ${this.message}`;
}

/** Gives a new error a code, which its stack and its text then show: "TypeError [ERR_X]: message". */
export function withCode<E extends Error>(code: string, error: E): Coded<E> {
  const { name, message, stack } = error;
  const heading = message === "" ? name : `${name}: ${message}`;
  if (typeof stack === "string" && stack.startsWith(heading)) {
    error.stack = `${name} [${code}]: ${message}${stack.slice(heading.length)}`;
  }
  Object.defineProperty(error, "toString", { value: toString, writable: true, configurable: true });
  return Object.assign(error, { code });
}

export function coded<E extends Error>(Class: new (message: string) => E, code: string, message: string): Coded<E> {
  const error = new Class(message);
  Error.captureStackTrace(error, coded);
  return withCode(code, error);
}

/** What an operation fails with when its signal aborts: `new AbortError(undefined, { cause: signal.reason })`. */
export class AbortError extends Error {
  code = "ABORT_ERR";
  override name = "AbortError";

  constructor(message: string = "The operation was aborted", options?: ErrorOptions) {
    super(message, options);
  }
}

/** The name of an `errno` of either sign, such as "ENOENT", and the description that Node's messages hold. */
export function explainErrno(errno: number): [code: string, description: string] {
  return binding("hostBinding").explainErrno(Math.abs(errno));
}

/** Such as "connect ECONNREFUSED 127.0.0.1:80", where the address is the `detail`. `errno` may have either sign. */
export function systemError(errno: number, syscall: string, detail?: string, fields?: object): SystemError {
  const code = explainErrno(errno)[0];
  const error = new Error(detail ? `${syscall} ${code} ${detail}` : `${syscall} ${code}`);
  return Object.assign(error, { errno: -Math.abs(errno), code, syscall }, fields);
}

/** For what Node has and a compiled program does not. `name` is such as "vm.runInContext". */
export function unsupported(name: string): Coded {
  return coded(Error, "ERR_FEATURE_UNAVAILABLE_ON_PLATFORM", `${name} is not supported in a program compiled by chad`);
}

export function notImplemented(method: string): Coded {
  return coded(Error, "ERR_METHOD_NOT_IMPLEMENTED", `The ${method} method is not implemented`);
}

export function missingArgument(name: string): Coded<TypeError> {
  return coded(TypeError, "ERR_MISSING_ARGS", `The "${name}" argument must be specified`);
}

export function unknownEncoding(name: unknown): Coded<TypeError> {
  return coded(TypeError, "ERR_UNKNOWN_ENCODING", `Unknown encoding: ${String(name)}`);
}
