import { host } from "../internal/arguments.ts";
import { debuglog } from "../internal/util/debuglog.ts";
import { diff } from "../internal/util/diff.ts";
import { isDeepStrictEqual } from "../internal/util/equality.ts";
import { format, formatWithOptions } from "../internal/util/format.ts";
import { callbackify, deprecate, inherits, promisify } from "../internal/util/functions.ts";
import { inspect } from "../internal/util/inspect.ts";
import { MIMEParams, MIMEType } from "../internal/util/mime.ts";
import { parseArgs } from "../internal/util/parse-args.ts";
import { parseEnv } from "../internal/util/parse-env.ts";
import {
  convertProcessSignalToExitCode,
  getCallSites,
  getSystemErrorMap,
  getSystemErrorMessage,
  getSystemErrorName,
} from "../internal/util/system.ts";
import { stripVTControlCharacters, styleText } from "../internal/util/terminal.ts";
import { optionalSignal } from "../internal/validate.ts";
import types from "./util/types.ts";

export function aborted(signal: AbortSignal, resource: object): Promise<void> {
  return new Promise((resolve) => {
    optionalSignal(signal ?? null, "signal");
    if (Object(resource) !== resource) host.refuseType("resource", "of type object", resource);
    if (signal.aborted) resolve();
    else signal.addEventListener("abort", () => resolve(), { once: true });
  });
}

export function _extend(target: object, source: unknown): object {
  return typeof source === "object" ? Object.assign(target, source) : target;
}

export const toUSVString = (value: unknown): string => `${value}`.toWellFormed();
export const isArray = (value: unknown): boolean => Array.isArray(value);

const Decoder: typeof TextDecoder = TextDecoder;
const Encoder: typeof TextEncoder = TextEncoder;

export { callbackify, convertProcessSignalToExitCode, debuglog as debug, debuglog, deprecate, diff, format };
export { formatWithOptions, getCallSites, getSystemErrorMap, getSystemErrorMessage, getSystemErrorName, inherits };
export { inspect, isDeepStrictEqual, MIMEParams, MIMEType, parseArgs, parseEnv, promisify, stripVTControlCharacters };
export { styleText, Decoder as TextDecoder, Encoder as TextEncoder, types };

export default {
  _extend,
  callbackify,
  convertProcessSignalToExitCode,
  debug: debuglog,
  debuglog,
  deprecate,
  format,
  styleText,
  formatWithOptions,
  getCallSites,
  getSystemErrorMap,
  getSystemErrorName,
  getSystemErrorMessage,
  inherits,
  inspect,
  isArray,
  isDeepStrictEqual,
  promisify,
  stripVTControlCharacters,
  toUSVString,
  aborted,
  types,
  parseEnv,
  parseArgs,
  TextDecoder: Decoder,
  TextEncoder: Encoder,
  MIMEType,
  MIMEParams,
  diff,
};
