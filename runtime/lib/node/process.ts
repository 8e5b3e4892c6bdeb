// One declaration each, so that a program links only the members that it imports.

export const abort: typeof process.abort = process.abort;
export const arch: typeof process.arch = process.arch;
export const argv: typeof process.argv = process.argv;
export const argv0: typeof process.argv0 = process.argv0;
export const chdir: typeof process.chdir = process.chdir;
export const cpuUsage: typeof process.cpuUsage = process.cpuUsage;
export const cwd: typeof process.cwd = process.cwd;
export const emitWarning: typeof process.emitWarning = process.emitWarning;
export const env: typeof process.env = process.env;
export const execArgv: typeof process.execArgv = process.execArgv;
export const execPath: typeof process.execPath = process.execPath;
export const exit: typeof process.exit = process.exit;
export const exitCode: typeof process.exitCode = process.exitCode;
export const getegid: typeof process.getegid = process.getegid;
export const geteuid: typeof process.geteuid = process.geteuid;
export const getgid: typeof process.getgid = process.getgid;
export const getuid: typeof process.getuid = process.getuid;
export const hrtime: typeof process.hrtime = process.hrtime;
export const kill: typeof process.kill = process.kill;
export const memoryUsage: typeof process.memoryUsage = process.memoryUsage;
export const nextTick: typeof process.nextTick = process.nextTick;
export const pid: typeof process.pid = process.pid;
export const platform: typeof process.platform = process.platform;
export const ppid: typeof process.ppid = process.ppid;
export const release: typeof process.release = process.release;
export const stderr: typeof process.stderr = process.stderr;
export const stdin: typeof process.stdin = process.stdin;
export const stdout: typeof process.stdout = process.stdout;
export const title: typeof process.title = process.title;
export const umask: typeof process.umask = process.umask;
export const uptime: typeof process.uptime = process.uptime;
export const version: typeof process.version = process.version;
export const versions: typeof process.versions = process.versions;

export default process;
