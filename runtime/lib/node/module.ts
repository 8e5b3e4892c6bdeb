import { createRequire } from "../internal/modules/commonjs.ts";

const names =
  "assert assert/strict async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel " +
  "dns dns/promises domain events fs fs/promises http http2 https inspector inspector/promises module net os path " +
  "path/posix path/win32 perf_hooks process punycode querystring readline readline/promises repl stream " +
  "stream/consumers stream/promises stream/web string_decoder sys timers timers/promises tls trace_events tty url " +
  "util util/types v8 vm wasi worker_threads zlib node:sea node:sqlite node:test node:test/reporters";

/** Node's list, whether or not a module on it can be compiled. */
export const builtinModules: string[] = names.split(" ");

export function isBuiltin(name: string): boolean {
  return builtinModules.includes(name) || (name.startsWith("node:") && builtinModules.includes(name.slice(5)));
}

/** Tools call it to start faster. A compiled program has nothing to cache, and says so as Node does. */
export function enableCompileCache(): { status: number; message: string } {
  return { status: constants.compileCacheStatus.DISABLED, message: "The program is already compiled" };
}

export const constants = { compileCacheStatus: { FAILED: 0, ENABLED: 1, ALREADY_ENABLED: 2, DISABLED: 3 } };

export { createRequire };
export default { builtinModules, constants, createRequire, enableCompileCache, isBuiltin };
