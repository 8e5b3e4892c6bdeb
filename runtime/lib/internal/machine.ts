// The parts of `node:os` about the network and priorities.

import { requireInteger } from "./arguments.ts";
import { binding } from "./bindings.ts";
import { coded, explainErrno } from "./errors.ts";

export function networkInterfaces(): Record<string, object[]> {
  const rows = binding("machineBinding").interfaceAddresses();
  const found: Record<string, object[]> = {};
  for (const { name, family, address, netmask, prefix, internal, scopeid } of rows) {
    if (family === "link") continue;
    const link = rows.find((row) => row.family === "link" && row.name === name.split(":")[0]);
    const entry = { address, netmask, family, mac: link?.address ?? "00:00:00:00:00:00", internal };
    (found[name] ??= []).push({ ...entry, cidr: `${address}/${prefix}`, ...(family === "IPv6" && { scopeid }) });
  }
  return found;
}

function refuse(errno: number, syscall: string): never {
  const [code, message] = explainErrno(errno);
  const error = coded(Error, "ERR_SYSTEM_ERROR", `A system error occurred: ${syscall} returned ${code} (${message})`);
  throw Object.assign(error, {
    name: "SystemError",
    info: { errno: -errno, code, message, syscall },
    errno: -errno,
    syscall,
  });
}

const requirePid = (pid: unknown): number => requireInteger(pid, "pid", -(2 ** 31), 2 ** 31 - 1);

export function getPriority(pid: number = 0): number {
  const [priority, errno] = binding("machineBinding").readPriority(requirePid(pid));
  return errno === 0 ? priority : refuse(errno, "uv_os_getpriority");
}

export function setPriority(pid: number, priority?: number): void {
  if (priority === undefined) [pid, priority] = [0, pid];
  const errno = binding("machineBinding").writePriority(requirePid(pid), requireInteger(priority, "priority", -20, 19));
  if (errno !== 0) refuse(errno, "uv_os_setpriority");
}
