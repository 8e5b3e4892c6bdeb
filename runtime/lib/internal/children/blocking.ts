// The functions that wait for the child.

import "../buffer/class.ts";
import { host } from "../arguments.ts";
import { asBuffer, type Bytes } from "../buffer/bytes.ts";
import { children, type Failure } from "./binding.ts";
import {
  channelsOf,
  maxBufferOf,
  requestOf,
  requireText,
  signalNumber,
  spawnError,
  type SpawnOptions,
  splitArguments,
} from "./plan.ts";

type Output = string | Bytes | null | undefined;

export interface Outcome {
  error?: Failure;
  status: number | null;
  signal: string | null;
  output: Output[] | null;
  pid: number;
  stdout: Output;
  stderr: Output;
}

function inputOf({ input, encoding }: SpawnOptions): ArrayBufferView | undefined {
  if (typeof input === "string") return host.encodeText(input, encoding === "buffer" ? "utf8" : encoding);
  if (!input || ArrayBuffer.isView(input)) return input;
  return host.refuseType("options.stdio[0]", "of type string or an instance of Buffer, TypedArray, or DataView", input);
}

export function spawnSync(file: string, givenArgs?: unknown, givenOptions?: SpawnOptions): Outcome {
  const [args, options] = splitArguments(givenArgs, givenOptions);
  const { encoding, timeout } = options;
  const maxBuffer = maxBufferOf(options) || Infinity;
  const plan = { ...requestOf(file, args, options), stdio: channelsOf(options.stdio) };
  const input = inputOf(options);
  if (input) plan.stdio[0] = "pipe";
  const ran = children.runChild(plan, input, timeout ?? 0, maxBuffer, signalNumber(options.killSignal));
  const convert = (bytes: Uint8Array): Output =>
    encoding && encoding !== "buffer" ? host.decodeText(bytes, encoding, 0, bytes.length) : asBuffer(bytes);
  const output = ran.output?.map((bytes) => bytes && convert(bytes)) ?? null;
  const [status, signal] = ran.ending ?? [null, null];
  const outcome = { status, signal, output, pid: ran.pid ?? 0, stdout: output?.[1], stderr: output?.[2] };
  return ran.error ? { error: spawnError(ran.error, "spawnSync", plan), ...outcome } : outcome;
}

function outputOf(command: string, file: string, args: unknown[], options: SpawnOptions): Output {
  const outcome = spawnSync(file, args, options);
  if (!options.stdio && outcome.stderr?.length) process.stderr.write(outcome.stderr);
  if (outcome.error === undefined && outcome.status === 0) return outcome.stdout;
  const complaint = outcome.stderr?.length ? `\n${outcome.stderr}` : "";
  throw Object.assign(outcome.error ?? new Error(`Command failed: ${command}${complaint}`), outcome);
}

export function execFileSync(file: string, givenArgs?: unknown, givenOptions?: SpawnOptions): Output {
  const [args, options] = splitArguments(givenArgs, givenOptions ?? undefined);
  return outputOf([options.argv0 ?? file, ...args].join(" "), file, args, options);
}

export function execSync(command: string, options?: SpawnOptions): Output {
  const shell = typeof options?.shell === "string" ? options.shell : true;
  return outputOf(command, requireText(command, "command"), [], { ...options, shell });
}
