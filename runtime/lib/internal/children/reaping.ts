// Learning that children have ended.

import { carryContext } from "../async/context.ts";
import { system } from "../process/binding.ts";
import { children, type Ending, type Failure, type Plan } from "./binding.ts";

interface Running {
  onEnd: (...ending: Ending) => void;
  isReferenced: boolean;
}

let running: Map<number, Running> | undefined;
let referenced = 0;

/** Whether the child keeps the program alive, as it does at first. */
export function setReferenced(pid: number, isReferenced: boolean): void {
  const child = running?.get(pid);
  if (child === undefined) return;
  referenced += Number(isReferenced) - Number(child.isReferenced);
  child.isReferenced = isReferenced;
  system.awaitSignals(referenced > 0);
}

/** One signal may stand for several children. Each is waited for by its id, since C code may have its own. */
function reap(): void {
  for (const pid of running?.keys() ?? []) system.completeLater(reapOne, pid);
}

function reapOne(pid: number): void {
  const child = running?.get(pid);
  const ending = child && children.reapChild(pid);
  if (!child || !ending) return;
  setReferenced(pid, false);
  running?.delete(pid);
  child.onEnd(...ending);
}

/** As `startChild`. The end comes a turn after its signal, so that the child's last output comes before it. */
export function start(plan: Plan, onEnd: Running["onEnd"]): number[] | Failure {
  if (running === undefined) system.watchSignal("SIGCHLD", reap);
  running ??= new Map();
  const started = children.startChild(plan);
  if (Array.isArray(started)) {
    running.set(started[0], { onEnd: carryContext(onEnd), isReferenced: false });
    setReferenced(started[0], true);
  }
  return started;
}
