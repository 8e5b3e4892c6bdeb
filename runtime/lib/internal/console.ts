// `Console`, which writes to streams of the program's choice. The global `console` is in `runtime/host`.

import { host, requireInteger } from "./arguments.ts";
import { coded } from "./errors.ts";
import { natives } from "./util/binding.ts";
import { wantsColors } from "./util/terminal.ts";

type Stream = NodeJS.WriteStream;

interface Options {
  stdout: Stream;
  stderr?: Stream;
  ignoreErrors?: boolean;
  colorMode?: boolean | "auto";
  inspectOptions?: object;
  groupIndentation?: number;
}

function requireStream(stream: Stream | undefined, name: string): Stream {
  if (typeof stream?.write === "function") return stream;
  throw coded(TypeError, "ERR_CONSOLE_WRITABLE_STREAM", `Console expects a writable stream instance for ${name}`);
}

function ignore(): void {}

function writeQuietly(stream: Stream, text: string): void {
  try {
    // The event follows the callback, and would end the program if nothing listened.
    stream.write(text, (error) => error && stream.once("error", ignore));
  } catch (error) {
    if (error instanceof RangeError) throw error;
  }
}

/** As in Node, it can be called without `new`, and its methods without `this`. */
export function Console(this: any, given: Options | Stream, stderr?: Stream, ignoreErrors?: boolean): unknown {
  if (!Console.prototype.isPrototypeOf(this)) return Reflect.construct(Console, [given, stderr, ignoreErrors]);
  const options = !given || "write" in Object(given) ? { stdout: given, stderr, ignoreErrors } : given;
  const { stdout, stderr: errorStream = stdout, ...settings } = options as Options;
  const [output, errors] = [requireStream(stdout, "stdout"), requireStream(errorStream, "stderr")];
  const { colorMode = "auto", groupIndentation = 2 } = settings;
  if (colorMode !== "auto" && typeof colorMode !== "boolean") {
    host.refuseValue("colorMode", "must be one of: 'auto', true, false", colorMode);
  }
  const step = " ".repeat(requireInteger(groupIndentation, "groupIndentation", 0, 1000));
  const [counts, starts] = [new Map<string, number>(), new Map<string, number>()];
  let indent = "";

  const lookOf = (stream: Stream): object => ({
    colors: colorMode === "auto" ? wantsColors(stream) : colorMode,
    ...settings.inspectOptions,
  });
  const print = (stream: Stream, text: string): void => {
    const line = `${indent}${indent === "" ? text : text.replaceAll("\n", `\n${indent}`)}\n`;
    if (settings.ignoreErrors === false) stream.write(line);
    else writeQuietly(stream, line);
  };
  const log = (...values: unknown[]): void => print(output, host.formatValues(lookOf(output), ...values));
  const warn = (...values: unknown[]): void => print(errors, host.formatValues(lookOf(errors), ...values));
  const group = (...values: unknown[]): void => {
    if (values.length > 0) this.log(...values);
    indent += step;
  };
  const report = (method: string, label: string, values: unknown[]): void => {
    const start = starts.get(label);
    if (start === undefined) process.emitWarning(`No such label '${label}' for console.${method}()`);
    else this.log("%s: %s", label, host.durationText(performance.now() - start), ...values);
  };
  const trace = (...values: unknown[]): void => {
    const holder = { name: "Trace", message: host.formatValues(lookOf(errors), ...values), stack: "" };
    Error.captureStackTrace(holder, trace);
    this.error(holder.stack);
  };

  const methods: Record<string, Function> = {
    log,
    info: log,
    debug: log,
    warn,
    error: warn,
    dir: (value: unknown, more?: object): void =>
      print(output, natives.nativeInspect(value, { customInspect: false, ...lookOf(output), ...more })),
    time: (label: string = "default"): void => {
      if (starts.has(`${label}`)) process.emitWarning(`Label '${label}' already exists for console.time()`);
      else starts.set(`${label}`, performance.now());
    },
    timeEnd: (label: string = "default"): void => {
      report("timeEnd", `${label}`, []);
      starts.delete(`${label}`);
    },
    timeLog: (label: string = "default", ...values: unknown[]): void => report("timeLog", `${label}`, values),
    trace,
    assert: (holds: unknown, ...values: unknown[]): void => {
      if (!holds) this.warn(`Assertion failed${typeof values[0] === "string" ? `: ${values.shift()}` : ""}`, ...values);
    },
    clear: (): void => {
      if (output.isTTY && process.env.TERM !== "dumb") output.write("\x1b[1;1H\x1b[0J");
    },
    count: (label: string = "default"): void => {
      counts.set(`${label}`, (counts.get(`${label}`) ?? 0) + 1);
      this.log(`${label}: ${counts.get(`${label}`)}`);
    },
    countReset: (label: string = "default"): void => {
      if (!counts.delete(`${label}`)) process.emitWarning(`Count for '${label}' does not exist`);
    },
    group,
    groupEnd: (): void => {
      indent = indent.slice(step.length);
    },
    table: (data: unknown, columns?: string[]): void => this.log(host.tableText(data, columns)),
    dirxml: log,
    groupCollapsed: group,
  };
  // A subclass keeps its own methods, and reaches these through `super`.
  defaults.set(this, methods);
  for (const name of METHODS) this[name] = this[name].bind(this);
  Object.defineProperties(this, { _stdout: { value: output }, _stderr: { value: errors } });
  return this;
}

const defaults = new WeakMap<object, Record<string, Function>>();
const METHODS: string[] = (
  "log info debug warn error dir time timeEnd timeLog trace assert clear count countReset group groupEnd table " +
  "dirxml groupCollapsed"
).split(" ");

for (const name of METHODS) {
  Console.prototype[name] = function (this: object, ...values: unknown[]): void {
    defaults.get(this)![name](...values);
  };
}
