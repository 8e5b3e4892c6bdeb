// What the functions of `node:fs` share: the natives, and the reading of options.

import "../buffer/class.ts";
import { host } from "../arguments.ts";
import { binding, type FilesBinding } from "../bindings.ts";
import { asBuffer, type Bytes } from "../buffer/bytes.ts";

export const files: FilesBinding = binding("filesBinding");
export const constants: FilesBinding["fileConstants"] = files.fileConstants;

export interface Options {
  encoding?: string | null;
  flag?: string | number;
  mode?: string | number;
  flush?: boolean;
  recursive?: boolean;
  force?: boolean;
  withFileTypes?: boolean;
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
  return options;
}

/** The encoding of a name, which unlike the content of a file is text unless bytes are asked for. */
export function nameEncoding(given: Given): string {
  return optionsOf(given).encoding || "utf8";
}

export function textOrBuffer(content: string | Uint8Array): string | Bytes {
  return typeof content === "string" ? content : asBuffer(content);
}

const FLAGS = "r rs sr r+ rs+ sr+ w wx xw w+ wx+ xw+ a ax xa as sa a+ ax+ xa+ as+ sa+".split(" ");

export function openFlags(flags: string | number): number {
  if (typeof flags === "number") return flags;
  if (!FLAGS.includes(flags)) host.refuseValue("flags", "is invalid", flags);
  const when = (letter: string, bits: number): number => (flags.includes(letter) ? bits : 0);
  const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND, O_EXCL, O_SYNC } = constants;
  const access = flags.includes("+") ? O_RDWR : flags.includes("r") ? O_RDONLY : O_WRONLY;
  return access | when("w", O_CREAT | O_TRUNC) | when("a", O_CREAT | O_APPEND) | when("x", O_EXCL) | when("s", O_SYNC);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
