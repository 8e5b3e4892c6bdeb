// The natives of `runtime/children`.

import { binding } from "../bindings.ts";

/** What the child gets as one of its descriptors. A number is one of ours. */
export type Channel = "pipe" | "ignore" | number;

export interface Plan {
  file: string;
  /** With the name that the program is started by. */
  args: string[];
  envPairs: string[];
  cwd?: string;
  stdio: Channel[];
  detached?: boolean;
  uid?: number;
  gid?: number;
}

export type Ending = [code: number | null, signal: string | null];
export type Failure = NodeJS.ErrnoException & { errno: number };

interface ChildrenBinding {
  /** The id of the process, followed by our end of each pipe, or by -1 for a channel that is none. */
  startChild(plan: Plan): number[] | Failure;
  /** Nothing while the child runs. */
  reapChild(pid: number): Ending | undefined;
  /** A timeout of 0 is none. A child that could not be started has only an error. */
  runChild(
    plan: Plan,
    input: ArrayBufferView | undefined,
    timeout: number,
    maxOutput: number,
    signal: number,
  ): { error?: Failure; pid?: number; ending?: Ending; output?: (Uint8Array | null)[] };
  numberOfSignal(signal: unknown): number;
}

export const children: ChildrenBinding = (binding as (name: string) => unknown)("childrenBinding") as ChildrenBinding;
