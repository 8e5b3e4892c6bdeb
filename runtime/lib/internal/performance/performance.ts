// What `performance` has beyond its clock: https://w3c.github.io/user-timing/

import { coded } from "../errors.ts";
import { requireFunction } from "../validate.ts";
import { DOMException } from "../web/dom-exception.ts";
import { INTERNAL, refuseMissing, requireInternal } from "../web/idl.ts";
import { announce, PerformanceEntry, PerformanceMark, PerformanceMeasure } from "./entries.ts";
import { requireTimestamp, select, timeline } from "./entries.ts";

type Moment = string | number;
type MeasureOptions = { start?: Moment; end?: Moment; duration?: number; detail?: unknown };

const latestMarks = new Map<string, number>();

function timeOf(moment: Moment): number {
  if (typeof moment === "number") return requireTimestamp(moment, "timestamp");
  const time = latestMarks.get(`${moment}`);
  if (time === undefined) throw new DOMException(`The "${moment}" performance mark has not been set`, "SyntaxError");
  return time;
}

function record<T extends PerformanceEntry>(entry: T): T {
  timeline.entries.push(entry);
  announce(entry);
  return entry;
}

function forget(type: string, name: string | undefined): void {
  timeline.entries = timeline.entries.filter((it) => it.entryType !== type || (name !== undefined && it.name !== name));
}

export function timerify(action: Function, options: { histogram?: { record(value: number): void } } = {}): Function {
  requireFunction(action, "fn");
  function timed(this: unknown, ...detail: unknown[]): unknown {
    const startTime = performance.now();
    const finish = (): void => {
      const duration = performance.now() - startTime;
      options.histogram?.record(Math.ceil(duration * 1e6) || 1);
      announce(
        new PerformanceEntry(INTERNAL, { name: action.name, entryType: "function", startTime, duration, detail }),
      );
    };
    const result = new.target ? Reflect.construct(action, detail) : action.apply(this, detail);
    if (!new.target && typeof result?.finally === "function") return result.finally(finish);
    finish();
    return result;
  }
  return Object.defineProperties(timed, {
    name: { value: `timerified ${action.name}` },
    length: { value: action.length },
  });
}

export class Performance {
  constructor(token: unknown) {
    requireInternal(token);
  }

  mark(name: string, options?: object): PerformanceMark {
    const mark = new PerformanceMark(name, options);
    latestMarks.set(mark.name, mark.startTime);
    return record(mark);
  }

  measure(name: string, from?: string | MeasureOptions, to?: string): PerformanceMeasure {
    if (name === undefined) refuseMissing("name");
    const options: MeasureOptions = typeof from === "object" ? (from ?? {}) : { start: from };
    const { start, end = to, duration, detail = null } = options;
    if (start !== undefined && end !== undefined && duration !== undefined) {
      const text = "Must not have options.start, options.end, and options.duration specified";
      throw coded(TypeError, "ERR_PERFORMANCE_MEASURE_INVALID_OPTIONS", text);
    }
    const begun = start === undefined ? undefined : timeOf(start);
    const lasting = begun === undefined || duration === undefined ? performance.now() : begun + timeOf(duration);
    const endTime = end === undefined ? lasting : timeOf(end);
    const startTime = begun ?? (duration === undefined ? 0 : endTime - timeOf(duration));
    const times = { startTime, duration: endTime - startTime };
    const fields = { name: `${name}`, entryType: "measure", ...times, detail: structuredClone(detail) };
    return record(new PerformanceMeasure(INTERNAL, fields));
  }

  clearMarks(name?: string): void {
    if (name === undefined) latestMarks.clear();
    else latestMarks.delete(name);
    forget("mark", name);
  }

  clearMeasures(name?: string): void {
    forget("measure", name);
  }

  getEntries(): PerformanceEntry[] {
    return select(timeline.entries);
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    return select(timeline.entries, `${name}`, type);
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return select(timeline.entries, undefined, `${type}`);
  }

  timerify(action: Function, options?: object): Function {
    return timerify(action, options);
  }

  toJSON(): object {
    return { timeOrigin: performance.timeOrigin };
  }
}

Object.setPrototypeOf(performance, Performance.prototype);
