// Error numbers, signals and the call stack.

import { host, requireInteger, requireNumber } from "../arguments.ts";
import { binding } from "../bindings.ts";
import { explainErrno } from "../errors.ts";

type Explained = [name: string, message: string];

/** The numbers that Node gives to errors of its own. */
function ownErrors(): [number, Explained][] {
  return [
    [-3001, ["EAI_AGAIN", "temporary failure"]],
    [-3004, ["EAI_FAIL", "permanent failure"]],
    [-3007, ["EAI_NODATA", "no address"]],
    [-3008, ["EAI_NONAME", "unknown node or service"]],
    [-4094, ["UNKNOWN", "unknown error"]],
    [-4095, ["EOF", "end of file"]],
  ];
}

export function getSystemErrorMap(): Map<number, Explained> {
  const numbers = Object.values(binding("machineBinding").errorNumbers);
  return new Map([...numbers.map((errno): [number, Explained] => [-errno, explainErrno(errno)]), ...ownErrors()]);
}

function explain(errno: number): Explained {
  if (!Number.isSafeInteger(requireNumber(errno, "err")) || errno >= 0) {
    host.refuseRange("err", "a negative integer", errno);
  }
  const [known, unknown] = [explainErrno(errno), `Unknown system error ${errno}`];
  return known[0] !== "UNKNOWN" ? known : (new Map(ownErrors()).get(errno) ?? [unknown, unknown]);
}

export const getSystemErrorName = (errno: number): string => explain(errno)[0];
export const getSystemErrorMessage = (errno: number): string => explain(errno)[1];

export function convertProcessSignalToExitCode(name: string): number {
  const signals = binding("machineBinding").signalNumbers;
  if (Object.hasOwn(signals, name)) return 128 + signals[name];
  return host.refuseValue("signalCode", `must be one of: '${Object.keys(signals).join("', '")}'`, name);
}

/** The innermost frames outside `callee`. */
export function framesAbove(callee: Function, count: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  Error.prepareStackTrace = (_, sites) => sites;
  Error.stackTraceLimit = count;
  try {
    const holder = { stack: [] };
    Error.captureStackTrace(holder, callee);
    return holder.stack;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

export function getCallSites(frameCount: number | object = 10): object[] {
  const count = typeof frameCount === "object" ? 10 : requireInteger(frameCount, "frameCount", 1, 200);
  return framesAbove(getCallSites, count).map((site) => ({
    __proto__: null,
    functionName: site.getFunctionName() ?? "",
    scriptId: site.getFileName() ?? "",
    scriptName: site.getFileName() ?? "",
    lineNumber: site.getLineNumber(),
    columnNumber: site.getColumnNumber(),
    column: site.getColumnNumber(),
  }));
}
