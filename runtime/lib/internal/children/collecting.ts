// `exec` and `execFile`, which collect the child's output.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import { type ChildProcess, spawn } from "./child.ts";
import { maxBufferOf, requireText, type SpawnOptions, splitArguments } from "./plan.ts";

type Output = string | Uint8Array;
type Callback = (error: Error | null, stdout: Output, stderr: Output) => void;

const PROMISIFIED: unique symbol = Symbol.for("nodejs.util.promisify.custom");

/** Gives a function that joins what has come. */
function collect(stream: ChildProcess["stdout"], options: SpawnOptions, onExcess: () => void): () => Output {
  const { encoding = "utf8" } = options;
  const isText = host.isEncoding(encoding);
  const chunks: Output[] = [];
  let room = maxBufferOf(options);
  if (isText) stream?.setEncoding(encoding as BufferEncoding);
  stream?.on("data", (chunk: Output) => {
    const size = typeof chunk === "string" ? host.encodeText(chunk, encoding).length : chunk.length;
    chunks.push(size > room ? chunk.slice(0, Math.max(room, 0)) : chunk);
    room -= size;
    if (room < 0) onExcess();
  });
  return () => (isText || typeof chunks[0] === "string" ? chunks.join("") : Buffer.concat(chunks as Uint8Array[]));
}

export function execFile(file: string, ...values: unknown[]): ChildProcess {
  const at = values.findIndex((value) => typeof value === "function");
  const callback = at < 0 ? undefined : (values.splice(at)[0] as Callback);
  if (values[2] != null) host.refuseType("callback", "of type function", values[2]);
  const [args, options] = splitArguments(values[0], values[1] ?? undefined);
  maxBufferOf(options);
  const child = spawn(file, args, { ...options, stdio: undefined, detached: false, timeout: undefined });
  let failure: Error | undefined;
  let isFinished = false;

  const hangUp = (): void => child.stdio.slice(1).forEach((stream) => stream?.destroy());
  const stop = (): void => {
    hangUp();
    child.kill(options.killSignal);
  };
  const timer = options.timeout ? setTimeout(stop, options.timeout) : undefined;
  const [stdout, stderr] = (["stdout", "stderr"] as const).map((name) =>
    collect(child[name], options, () => {
      failure ??= coded(RangeError, "ERR_CHILD_PROCESS_STDIO_MAXBUFFER", `${name} maxBuffer length exceeded`);
      stop();
    }),
  );

  const finish = (code?: number | null, signal?: string | null): void => {
    if (isFinished) return;
    isFinished = true;
    clearTimeout(timer);
    if (failure === undefined && code === 0) return callback?.(null, stdout(), stderr());
    const cmd = [file, ...args].join(" ");
    failure ??= Object.assign(new Error(`Command failed: ${cmd}\n${stderr()}`), { code, killed: child.killed, signal });
    callback?.(Object.assign(failure, { cmd }), stdout(), stderr());
  };
  return child.on("close", finish).on("error", (error: Error) => {
    failure = error;
    hangUp();
    finish();
  });
}
execFile[PROMISIFIED] = promisified(execFile);

export function exec(command: string, options?: SpawnOptions | Callback, callback?: Callback): ChildProcess {
  if (typeof options === "function") [options, callback] = [undefined, options];
  const shell = typeof options?.shell === "string" ? options.shell : true;
  return execFile(requireText(command, "command"), [], { ...options, shell }, callback);
}
exec[PROMISIFIED] = promisified(exec);

function promisified(run: (file: string, ...values: any[]) => ChildProcess) {
  return (file: string, ...values: unknown[]): Promise<unknown> & { child: ChildProcess } => {
    const { promise, resolve, reject } = Promise.withResolvers();
    const callback: Callback = (error, stdout, stderr) =>
      error ? reject(Object.assign(error, { stdout, stderr })) : resolve({ stdout, stderr });
    return Object.assign(promise, { child: run(file, ...values, callback) });
  };
}
