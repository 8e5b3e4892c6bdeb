// From the arguments of `spawn` and its kin to what the system is asked to start.

import { host, requireInteger, requireObject, requireString } from "../arguments.ts";
import { binding, type Path } from "../bindings.ts";
import { coded, explainErrno } from "../errors.ts";
import { type Channel, children, type Failure, type Plan } from "./binding.ts";

export interface SpawnOptions {
  argv0?: string;
  cwd?: Path;
  detached?: boolean;
  encoding?: string | null;
  env?: Record<string, unknown>;
  gid?: number;
  input?: string | ArrayBufferView;
  killSignal?: string | number;
  maxBuffer?: number;
  shell?: boolean | string;
  signal?: AbortSignal;
  stdio?: unknown;
  timeout?: number;
  uid?: number;
}

/** A plan whose channels are still as the program gave them. */
export type Request = Omit<Plan, "stdio"> & { stdio?: unknown };

const DEFAULT_MAX_BUFFER = 1024 * 1024;

/** The system would cut the text there, and run something else. */
export function requireText(value: unknown, name: string): string {
  const text = requireString(value, name);
  return text.includes("\0") ? host.refuseValue(name, "must be a string without null bytes", text) : text;
}

/** The list of arguments may be left out. */
export function splitArguments(args: unknown, options: unknown): [args: unknown[], options: SpawnOptions] {
  if (args != null && typeof args !== "object") host.refuseType("args", "of type object", args);
  if (args != null && !Array.isArray(args)) [args, options] = [[], args];
  return [(args ?? []) as unknown[], options === undefined ? {} : (requireObject(options, "options") as SpawnOptions)];
}

function pairsOf(env: Record<string, unknown>): string[] {
  const pairs: string[] = [];
  // Inherited variables count too.
  for (const name in env) {
    const label = `options.env['${name}']`;
    if (env[name] !== undefined) pairs.push(`${requireText(name, label)}=${requireText(`${env[name]}`, label)}`);
  }
  return pairs;
}

export function requestOf(file: string, given: unknown[], options: SpawnOptions): Request {
  if (requireText(file, "file") === "") host.refuseValue("file", "cannot be empty", file);
  let args = given.map((argument, index) => requireText(String(argument), `args[${index}]`));
  const { shell, argv0, cwd, env, stdio, detached, uid, gid, timeout } = options;
  if (shell != null && typeof shell !== "boolean" && typeof shell !== "string") {
    host.refuseType("options.shell", "one of type boolean or string", shell);
  }
  if (shell) {
    args = ["-c", [file, ...args].join(" ")];
    file = shell === true ? "/bin/sh" : requireText(shell, "options.shell");
  }
  if (uid != null) requireInteger(uid, "options.uid", 0, 2 ** 31 - 1);
  if (gid != null) requireInteger(gid, "options.gid", 0, 2 ** 31 - 1);
  if (timeout != null && !(Number.isInteger(timeout) && timeout >= 0)) {
    host.refuseRange("timeout", "an unsigned integer", timeout);
  }
  signalNumber(options.killSignal);
  args.unshift(argv0 == null ? file : requireText(argv0, "options.argv0"));
  const folder = cwd == null ? undefined : binding("filesBinding").pathText(cwd);
  return { file, args, envPairs: pairsOf(env || process.env), cwd: folder, stdio, detached, uid, gid };
}

/** `spawn` does not look at it, and execa passes one of its own kind. */
export function maxBufferOf({ maxBuffer = DEFAULT_MAX_BUFFER }: SpawnOptions): number {
  const isValid = maxBuffer === null || (typeof maxBuffer === "number" && maxBuffer >= 0);
  return isValid ? (maxBuffer ?? Infinity) : host.refuseRange("options.maxBuffer", "a positive number", maxBuffer);
}

export function signalNumber(signal: unknown): number {
  return children.numberOfSignal(typeof signal === "string" ? signal.toUpperCase() : (signal ?? "SIGTERM"));
}

function channelOf(given: unknown, index: number): Channel {
  if (given == null) return index < 3 ? "pipe" : "ignore";
  if (given === "pipe" || given === "overlapped" || (typeof given === "number" && given < 0)) return "pipe";
  if (given === "ignore" || typeof given === "number") return given;
  if (given === "inherit") return index;
  if (given === "ipc") {
    const message = 'An "ipc" channel is not supported in a program compiled by chad: use a "pipe"';
    throw coded(Error, "ERR_FEATURE_UNAVAILABLE_ON_PLATFORM", message);
  }
  const stream = given as { fd?: unknown; _handle?: { fd?: unknown } };
  const fd = stream.fd ?? stream._handle?.fd;
  return typeof fd === "number" && fd >= 0 ? fd : host.refuseValue("stdio", "is invalid", given);
}

export function channelsOf(stdio: unknown): Channel[] {
  stdio ??= "pipe";
  const list = typeof stdio === "string" ? [stdio, stdio, stdio] : stdio;
  if (!Array.isArray(list)) return host.refuseValue("stdio", "is invalid", stdio);
  return Array.from({ length: Math.max(list.length, 3) }, (_, index) => channelOf(list[index], index));
}

/** Such as "spawn ls ENOENT". */
export function spawnError({ errno }: Failure, call: string, { file, args }: Request): Failure {
  const [syscall, code] = [`${call} ${file}`, explainErrno(errno)[0]];
  return Object.assign(new Error(`${syscall} ${code}`), { errno, code, syscall, path: file, spawnargs: args.slice(1) });
}
