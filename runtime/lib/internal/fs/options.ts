// What the functions of `node:fs` share: the natives, and the reading of options.

import "../buffer/class.ts";
import { host } from "../arguments.ts";
import { binding } from "../bindings.ts";
import { asBuffer, type Bytes } from "../buffer/bytes.ts";
import { optionalSignal } from "../validate.ts";
import type { FileNatives } from "./binding.ts";

export const files: FileNatives = binding("filesBinding") as FileNatives;
export const constants: FileNatives["fileConstants"] = files.fileConstants;

export interface Options {
  encoding?: string | null;
  flag?: string | number;
  mode?: string | number;
  flush?: boolean;
  recursive?: boolean;
  force?: boolean;
  withFileTypes?: boolean;
  signal?: AbortSignal;
}

/** Options, or the name of an encoding. */
export type Given = Options | string | null | undefined;

export function optionsOf(given: Given): Options {
  if (given == null || typeof given === "function") return {};
  if (typeof given !== "string" && typeof given !== "object") {
    host.refuseType("options", "one of type string or object", given);
  }
  const options = typeof given === "string" ? { encoding: given } : given;
  const { encoding } = options;
  if (encoding && encoding !== "buffer" && !host.isEncoding(encoding)) {
    host.refuseValue("encoding", "is invalid encoding", encoding);
  }
  optionalSignal(options.signal, "options.signal");
  return options;
}

/** The encoding of a name, which unlike the content of a file is text unless bytes are asked for. */
export function nameEncoding(given: Given): string {
  return optionsOf(given).encoding || "utf8";
}

export function textOrBuffer(content: string | Uint8Array): string | Bytes {
  return typeof content === "string" ? content : asBuffer(content);
}

const FLAGS = " r rs sr r+ rs+ sr+ w wx xw w+ wx+ xw+ a ax xa as sa a+ ax+ xa+ as+ sa+ ";

export function openFlags(flags: string | number): number {
  if (typeof flags === "number") return flags;
  if (typeof flags !== "string" || flags.includes(" ") || !FLAGS.includes(` ${flags} `))
    host.refuseValue("flags", "is invalid", flags);
  const when = (letter: string, bits: number): number => (flags.includes(letter) ? bits : 0);
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND, O_EXCL, O_SYNC } = constants;
  const access = flags.includes("+") ? O_RDWR : flags.includes("r") ? O_RDONLY : O_WRONLY;
  return access | when("w", O_CREAT | O_TRUNC) | when("a", O_CREAT | O_APPEND) | when("x", O_EXCL) | when("s", O_SYNC);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** One of Node's own errors that stands for an `errno`, such as `ERR_FS_EISDIR`. */
export function refusal(code: string, heading: string, info: Refused): Error {
  const message = `${heading}: ${info.syscall} returned ${info.code} (${info.message}) ${info.path}`;
  const error = Object.defineProperty(new Error(message), "name", { value: "SystemError", configurable: true });
  return Object.assign(error, { code, info, errno: info.errno, syscall: info.syscall, path: info.path });
}

interface Refused {
  code: string;
  message: string;
  path: string;
  syscall: string;
  errno: number;
}
