// https://w3c.github.io/performance-timeline/

import { host, requireObject } from "../arguments.ts";
import { coded } from "../errors.ts";
import { requireFunction } from "../validate.ts";
import { DOMException } from "../web/dom-exception.ts";
import { describe, INSPECT, INTERNAL, refuseMissing, requireInternal } from "../web/idl.ts";
import type { Inspect, InspectOptions } from "../web/idl.ts";

interface Fields {
  name: string;
  entryType: string;
  startTime: number;
  duration: number;
  detail: unknown;
}

export class PerformanceEntry {
  #fields: Fields;

  constructor(token: unknown, fields: Fields) {
    requireInternal(token);
    this.#fields = fields;
  }

  get name(): string {
    return this.#fields.name;
  }

  get entryType(): string {
    return this.#fields.entryType;
  }

  get startTime(): number {
    return this.#fields.startTime;
  }

  get duration(): number {
    return this.#fields.duration;
  }

  get detail(): unknown {
    return this.#fields.detail;
  }

  toJSON(): Fields {
    return { ...this.#fields };
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe(this.constructor.name, this.#fields, depth, options, inspect);
  }
}

export function requireTimestamp(time: unknown, name: string): number {
  if (typeof time !== "number") host.refuseType(name, "of type number", time);
  if (time < 0) throw coded(TypeError, "ERR_PERFORMANCE_INVALID_TIMESTAMP", `${time} is not a valid timestamp`);
  return time;
}

export class PerformanceMark extends PerformanceEntry {
  constructor(name: string, options?: { startTime?: number; detail?: unknown }) {
    if (name === undefined) refuseMissing("name");
    const { startTime = performance.now(), detail = null } = requireObject(options ?? {}, "options");
    requireTimestamp(startTime, "startTime");
    super(INTERNAL, { name: `${name}`, entryType: "mark", startTime, duration: 0, detail: structuredClone(detail) });
  }
}

export class PerformanceMeasure extends PerformanceEntry {}

/** The marks and measures, in the order in which they were made. */
export const timeline: { entries: PerformanceEntry[] } = { entries: [] };

export function select(entries: PerformanceEntry[], name?: string, type?: string): PerformanceEntry[] {
  return entries
    .filter((entry) => (name === undefined || entry.name === name) && (type === undefined || entry.entryType === type))
    .sort((one, other) => one.startTime - other.startTime);
}

export class PerformanceObserverEntryList {
  #entries: PerformanceEntry[];

  constructor(token: unknown, entries: PerformanceEntry[]) {
    requireInternal(token);
    this.#entries = entries;
  }

  getEntries(): PerformanceEntry[] {
    return select(this.#entries);
  }

  getEntriesByType(type: string): PerformanceEntry[] {
    return select(this.#entries, undefined, `${type}`);
  }

  getEntriesByName(name: string, type?: string): PerformanceEntry[] {
    return select(this.#entries, `${name}`, type);
  }
}

const observers = new Map<PerformanceObserver, (entry: PerformanceEntry) => void>();

export function announce(entry: PerformanceEntry): void {
  observers.forEach((offer) => offer(entry));
}

export class PerformanceObserver {
  #callback: Function;
  #types: string[] = [];
  #isByList: boolean | undefined;
  #queued: PerformanceEntry[] = [];

  constructor(callback: Function) {
    this.#callback = requireFunction(callback, "callback");
  }

  static get supportedEntryTypes(): string[] {
    return ["function", "mark", "measure"];
  }

  observe(options: { entryTypes?: string[]; type?: string; buffered?: boolean } = {}): void {
    const { entryTypes, type, buffered } = requireObject(options, "options");
    if (entryTypes === undefined && type === undefined) refuseMissing("options.entryTypes", "options.type");
    if (entryTypes !== undefined && !Array.isArray(entryTypes)) {
      host.refuseType("options.entryTypes", "string[]", entryTypes);
    }
    if ((this.#isByList ??= entryTypes !== undefined) !== (entryTypes !== undefined)) {
      const text = `PerformanceObserver can not change to ${entryTypes ? "multiple" : "single"} observations`;
      throw new DOMException(text, "InvalidModificationError");
    }
    this.#types = entryTypes?.slice() ?? [...this.#types, type!];
    observers.set(this, (entry) => this.#offer(entry));
    if (buffered && type !== undefined) select(timeline.entries, undefined, type).forEach((it) => this.#offer(it));
  }

  #offer(entry: PerformanceEntry): void {
    if (!this.#types.includes(entry.entryType) || this.#queued.push(entry) > 1) return;
    setImmediate(() => {
      if (this.#queued.length > 0) this.#callback(new PerformanceObserverEntryList(INTERNAL, this.takeRecords()), this);
    });
  }

  disconnect(): void {
    observers.delete(this);
    [this.#types, this.#queued, this.#isByList] = [[], [], undefined];
  }

  takeRecords(): PerformanceEntry[] {
    return this.#queued.splice(0);
  }
}
