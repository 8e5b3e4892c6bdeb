import { execFileSync, execSync, spawnSync } from "../internal/children/blocking.ts";
import { ChildProcess, spawn } from "../internal/children/child.ts";
import { exec, execFile } from "../internal/children/collecting.ts";
import { refusing } from "../internal/refusing.ts";

/** A compiled program has no other script to run. */
export const fork = refusing("child_process.fork");

export { ChildProcess, exec, execFile, execFileSync, execSync, spawn, spawnSync };
export default { ChildProcess, exec, execFile, execFileSync, execSync, fork, spawn, spawnSync };
