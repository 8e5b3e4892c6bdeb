// `ChildProcess` and `spawn`.

import { systemError } from "../errors.ts";
import { abortErrorOf, addAbortListener } from "../events/abort.ts";
import { EventEmitter } from "../events/emitter.ts";
import { optionalSignal } from "../validate.ts";
import type { Channel, Failure } from "./binding.ts";
import { Pipe } from "./pipe.ts";
import {
  channelsOf,
  type Request,
  requestOf,
  signalNumber,
  spawnError,
  type SpawnOptions,
  splitArguments,
} from "./plan.ts";
import { setReferenced, start } from "./reaping.ts";

/** Other failures to start are thrown. */
const EMITTED_FAILURES = ["EACCES", "EAGAIN", "EMFILE", "ENFILE", "ENOENT"];

export class ChildProcess extends EventEmitter {
  connected: boolean = false;
  signalCode: string | null = null;
  exitCode: number | null = null;
  killed: boolean = false;
  spawnfile: string | null = null;
  declare spawnargs: string[];
  declare pid: number | undefined;
  declare stdin: Pipe | null;
  declare stdout: Pipe | null;
  declare stderr: Pipe | null;
  declare stdio: (Pipe | null)[];
  #isRunning = false;
  /** The child itself, and each pipe that it writes. */
  #unclosed = 1;

  spawn(request: Request): void {
    const plan = { ...request, stdio: channelsOf(request.stdio) };
    [this.spawnfile, this.spawnargs] = [plan.file, plan.args];
    const started = start(plan, (code, signal) => this.#end(code, signal));
    if (Array.isArray(started)) {
      [this.pid, this.#isRunning] = [started[0], true];
      process.nextTick(() => this.emit("spawn"));
      if (Array.isArray(request.stdio)) request.stdio.forEach((stream) => stream instanceof Pipe && stream.lend());
    } else if (EMITTED_FAILURES.includes(started.code as string)) {
      process.nextTick(() => this.#end(started.errno, null, spawnError(started, "spawn", plan)));
    } else {
      throw systemError(started.errno, "spawn");
    }
    const ends = Array.isArray(started) ? started.slice(1) : [];
    this.stdio = plan.stdio.map((channel, index) => this.#connect(channel, index, ends[index]));
    [this.stdin, this.stdout, this.stderr] = this.stdio;
  }

  #connect(channel: Channel, index: number, fd: number | undefined): Pipe | null {
    if (channel !== "pipe") return null;
    const pipe = new Pipe(fd, index > 0);
    if (index === 0) return pipe;
    this.#unclosed++;
    return pipe.on("close", () => this.#closeOne());
  }

  #end(code: number | null, signal: string | null, failure?: Failure): void {
    [this.exitCode, this.signalCode, this.#isRunning] = [code, signal, false];
    this.stdin?.destroy();
    if (failure) this.emit("error", failure);
    else this.emit("exit", code, signal);
    process.nextTick(() => this.stdio.slice(1).forEach((pipe) => pipe?.drainUnread()));
    this.#closeOne();
  }

  #closeOne(): void {
    if (--this.#unclosed === 0) this.emit("close", this.exitCode, this.signalCode);
  }

  kill(signal?: string | number): boolean {
    const number = signalNumber(signal);
    if (!this.#isRunning) return false;
    try {
      process.kill(this.pid as number, number);
    } catch (error) {
      const { code } = error as Failure;
      if (code === "EINVAL") throw error;
      if (code !== "ESRCH") this.emit("error", error);
      return false;
    }
    this.killed = true;
    return true;
  }

  ref(): void {
    if (this.#isRunning) setReferenced(this.pid as number, true);
  }

  unref(): void {
    if (this.#isRunning) setReferenced(this.pid as number, false);
  }

  [Symbol.dispose](): void {
    if (!this.killed) this.kill();
  }
}

export function spawn(file: string, givenArgs?: unknown, givenOptions?: SpawnOptions): ChildProcess {
  const [args, options] = splitArguments(givenArgs, givenOptions);
  const { timeout, killSignal } = options;
  const signal = optionalSignal(options.signal, "options.signal");
  const child = new ChildProcess();
  child.spawn(requestOf(file, args, options));
  if (child.pid === undefined) return child;
  if (timeout) {
    const timer = setTimeout(() => child.kill(killSignal), timeout);
    child.once("exit", () => clearTimeout(timer));
  }
  if (signal) {
    const listener = addAbortListener(signal, () => {
      if (child.kill(killSignal)) child.emit("error", abortErrorOf(signal));
    });
    child.once("exit", () => listener[Symbol.dispose]());
  }
  return child;
}
