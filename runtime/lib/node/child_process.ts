import { execFileSync, execSync, spawnSync } from "../internal/children/blocking.ts";
import { ChildProcess, fork, spawn } from "../internal/children/child.ts";
import { exec, execFile } from "../internal/children/collecting.ts";

export { ChildProcess, exec, execFile, execFileSync, execSync, fork, spawn, spawnSync };
export default { ChildProcess, exec, execFile, execFileSync, execSync, fork, spawn, spawnSync };
