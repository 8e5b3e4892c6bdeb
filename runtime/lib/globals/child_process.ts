// ChadScript's `child_process`, which needs no streams.

import { host } from "../internal/arguments.ts";
import { spawnSync as runToEnd } from "../internal/children/blocking.ts";
import { requestOf } from "../internal/children/plan.ts";
import { start } from "../internal/children/reaping.ts";
import { DescriptorStream, PENDING } from "../internal/io/stream.ts";
import execSync from "./execSync.ts";

type OnText = (text: string) => void;

interface Result {
  stdout: string;
  stderr: string;
  status: number;
}

interface Child {
  pid: number;
  input: DescriptorStream;
  isInputEnded: boolean;
}

const NOT_FOUND = 127;
const KILLED = 1;

/** Those that still run, by handle. */
const running = new Map<string | null, Child>();
let handleCount = 0;

function spawnSync(command: string, args: string[] = []): Result {
  const { stdout, stderr, status, error } = runToEnd(command, args, { shell: args.length === 0, maxBuffer: Infinity });
  return { stdout: String(stdout ?? ""), stderr: String(stderr ?? ""), status: error ? NOT_FOUND : (status ?? KILLED) };
}

/** A character that is split between two reads stays whole. */
function relay(fd: number, onText: OnText, onEnd: () => void): void {
  const [stream, decoder] = [new DescriptorStream(fd, true), new TextDecoder("utf-8", { ignoreBOM: true })];
  const pass = (text: string): void => (text === "" ? undefined : onText(text));
  stream.onData = (chunk) => pass(decoder.decode(chunk, { stream: true }));
  stream.onEnd = () => {
    stream.close();
    pass(decoder.decode());
    onEnd();
  };
  stream.readStart();
}

function spawn(
  command: string,
  args: string[] | null,
  onStdout: OnText,
  onStderr: OnText,
  onExit: (code: number) => void,
): string | null {
  const handle = `child ${++handleCount}`;
  let [unfinished, status] = [3, 0];
  const finishOne = (): void => (--unfinished === 0 ? onExit(status) : undefined);
  const request = requestOf(command, args ?? [], { shell: !args?.length });
  const started = start({ ...request, stdio: ["pipe", "pipe", "pipe"] }, (code) => {
    running.get(handle)?.input.close();
    running.delete(handle);
    status = code ?? KILLED;
    finishOne();
  });
  if (!Array.isArray(started)) {
    process.nextTick(onExit, -1);
    return null;
  }
  const child = { pid: started[0], input: new DescriptorStream(started[1], true), isInputEnded: false };
  child.input.onDrain = () => (child.isInputEnded ? child.input.close() : undefined);
  running.set(handle, child);
  relay(started[2], onStdout, finishOne);
  relay(started[3], onStderr, finishOne);
  return handle;
}

function writeStdin(handle: string | null, text: string): void {
  const child = running.get(handle);
  if (child?.isInputEnded === false) child.input.write(host.encodeText(text, "utf8"));
}

function endStdin(handle: string | null): void {
  const child = running.get(handle);
  if (child?.isInputEnded !== false) return;
  child.isInputEnded = true;
  if (child.input.write() !== PENDING) child.input.close();
}

function kill(handle: string | null, signal: number = 15): void {
  const child = running.get(handle);
  if (child) process.kill(child.pid, signal);
}

function exec(command: string): Promise<Result> {
  return new Promise((resolve) => {
    let [stdout, stderr] = ["", ""];
    const onExit = (code: number): void => resolve({ stdout, stderr, status: code < 0 ? NOT_FOUND : code });
    const [onStdout, onStderr]: OnText[] = [(text) => (stdout += text), (text) => (stderr += text)];
    endStdin(spawn(command, [], onStdout, onStderr, onExit));
  });
}

export default { execSync, spawnSync, exec, spawn, writeStdin, endStdin, kill };
