import { binding, type FilesBinding, type MachineBinding } from "../internal/bindings.ts";
import { getPriority, networkInterfaces, setPriority } from "../internal/machine.ts";

interface Cpu {
  model: string;
  speed: number;
  times: { user: number; nice: number; sys: number; idle: number; irq: number };
}

const facts: MachineBinding = binding("machineBinding");

/** The lines of a file in `/proc`, or none where there is no such thing. */
function kernelLines(name: string): string[] {
  const files: FilesBinding = binding("filesBinding");
  if (!files.pathExists(`/proc/${name}`)) return [];
  const fd = files.openFile(`/proc/${name}`, 0, 0);
  try {
    return String(files.readRest(fd, "utf8")).split("\n");
  } finally {
    files.closeFile(fd);
  }
}

/** What follows the colon in each line that starts with the label. */
function valuesOf(lines: string[], label: string): string[] {
  return lines.filter((line) => line.startsWith(label)).map((line) => line.slice(line.indexOf(":") + 1).trim());
}

export const EOL = "\n";
export const devNull = "/dev/null";
export const constants = {
  errno: facts.errorNumbers,
  signals: facts.signalNumbers,
  priority: {
    PRIORITY_LOW: 19,
    PRIORITY_BELOW_NORMAL: 10,
    PRIORITY_NORMAL: 0,
    PRIORITY_ABOVE_NORMAL: -7,
    PRIORITY_HIGH: -14,
    PRIORITY_HIGHEST: -20,
  },
};
export { getPriority, networkInterfaces, setPriority };

export const arch = (): string => process.arch;
export const availableParallelism = (): number => facts.usableProcessors();
export const endianness = (): string => "LE";
export const homedir = (): string => process.env.HOME ?? facts.currentUser().homedir;
export const hostname = (): string => facts.systemNames().hostname;
export const loadavg = (): number[] => facts.loadAverages();
export const machine = (): string => facts.systemNames().machine;
export const platform = (): string => process.platform;
export const release = (): string => facts.systemNames().release;
export const totalmem = (): number => facts.totalMemory();
export const type = (): string => facts.systemNames().type;
export const uptime = (): number => Math.floor(facts.secondsSinceBoot() * 100) / 100;
export const userInfo = (): ReturnType<MachineBinding["currentUser"]> => facts.currentUser();
export const version = (): string => facts.systemNames().version;

export function tmpdir(): string {
  const folder = process.env.TMPDIR || process.env.TMP || process.env.TEMP || "/tmp";
  return folder.length > 1 && folder.endsWith("/") ? folder.slice(0, -1) : folder;
}

export function freemem(): number {
  return parseInt(valuesOf(kernelLines("meminfo"), "MemAvailable")[0]) * 1024 || facts.freeMemory();
}

/** Without `/proc`, only their number is known. */
export function cpus(): Cpu[] {
  const details = kernelLines("cpuinfo");
  const [models, speeds] = [valuesOf(details, "model name"), valuesOf(details, "cpu MHz")];
  const usage = kernelLines("stat").filter((line) => line.startsWith("cpu") && !line.startsWith("cpu "));
  return Array.from({ length: usage.length || facts.processorCount() }, (_, index) => {
    const ticks = (usage[index] ?? "").split(" ").map((field) => Number(field) * 10);
    const [, user = 0, nice = 0, sys = 0, idle = 0, , irq = 0] = ticks;
    return {
      model: models[index] ?? "unknown",
      speed: parseInt(speeds[index]) || 0,
      times: { user, nice, sys, idle, irq },
    };
  });
}

export default {
  arch,
  availableParallelism,
  constants,
  cpus,
  devNull,
  endianness,
  EOL,
  freemem,
  getPriority,
  homedir,
  hostname,
  loadavg,
  machine,
  networkInterfaces,
  platform,
  release,
  setPriority,
  tmpdir,
  totalmem,
  type,
  uptime,
  userInfo,
  version,
};
