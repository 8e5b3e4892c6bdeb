// The natives of `runtime/host` for the event loop, signals, terminals and the standard outputs.

import { binding } from "../bindings.ts";

interface SystemBinding {
  /** Calls back with the input of the next turn of the event loop. */
  completeLater<A extends unknown[]>(callback: (...values: A) => void, ...values: A): void;
  runLoopToEnd(): void;
  /** For good, and unseen by the program. */
  watchSignal(name: string, listener: () => void): void;
  /** Whether the program must wait for signals. */
  awaitSignals(isAwaited: boolean): void;
  isTerminal(fd: unknown): boolean;
  terminalSize(fd: number): [columns: number, rows: number] | undefined;
  setRawInput(fd: number, isRaw: boolean): void;
  /** Those that move the cursor and tell of colours. They work on anything that has `write`. */
  terminalMethods: Record<string, (...values: never[]) => unknown>;
  /** Has `console` write through this stream once it is corked or its `write` is replaced. */
  adoptOutput(fd: number, stream: object): void;
  /** To descriptor 1 or 2. It gives the error of a write that failed. */
  writeOutput(fd: number, chunk: unknown, encoding: unknown): Error | undefined;
}

export const system: SystemBinding = binding("hostBinding") as unknown as SystemBinding;
