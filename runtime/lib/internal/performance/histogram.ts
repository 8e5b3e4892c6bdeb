import { requireInteger } from "../arguments.ts";

/** Values are counted to three significant digits, so that it stays small. */
class Histogram {
  #counts = new Map<number, number>();
  #previous: number | undefined;
  count = 0;
  min = 2 ** 63;
  max = 0;
  exceeds = 0;

  record(given: number | bigint): void {
    const value = requireInteger(typeof given === "bigint" ? Number(given) : given, "val", 1, Number.MAX_SAFE_INTEGER);
    const width = 2 ** Math.max(Math.floor(Math.log2(value)) - 10, 0);
    this.#add(value - (value % width), 1);
  }

  #add(value: number, times: number): void {
    this.#counts.set(value, (this.#counts.get(value) ?? 0) + times);
    [this.count, this.min, this.max] = [this.count + times, Math.min(this.min, value), Math.max(this.max, value)];
  }

  /** Records the nanoseconds since the last call. */
  recordDelta(): void {
    const now = performance.now();
    if (this.#previous !== undefined) this.record(Math.ceil((now - this.#previous) * 1e6) || 1);
    this.#previous = now;
  }

  add(other: Histogram): void {
    other.#counts.forEach((times, value) => this.#add(value, times));
  }

  #average(measure: (value: number) => number): number {
    return [...this.#counts].reduce((sum, [value, times]) => sum + measure(value) * times, 0) / this.count;
  }

  get mean(): number {
    return this.#average((value) => value);
  }

  get stddev(): number {
    const { mean } = this;
    return Math.sqrt(this.#average((value) => (value - mean) ** 2));
  }

  percentile(percent: number): number {
    let left = Math.max(Math.round((percent / 100) * this.count), 1);
    const sorted = [...this.#counts].sort((one, other) => one[0] - other[0]);
    return sorted.find(([, times]) => (left -= times) <= 0)?.[0] ?? 0;
  }

  get percentiles(): Map<number, number> {
    const found = new Map<number, number>();
    for (let rest = 100; rest * this.count >= 100; rest /= 2) found.set(100 - rest, this.percentile(100 - rest));
    return found.set(100, this.max);
  }

  reset(): void {
    this.#counts.clear();
    [this.count, this.min, this.max, this.#previous] = [0, 2 ** 63, 0, undefined];
  }
}

class DelayHistogram extends Histogram {
  #resolution: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(resolution: number) {
    super();
    this.#resolution = resolution;
  }

  enable(): boolean {
    if (this.#timer !== undefined) return false;
    this.#timer = setInterval(() => this.recordDelta(), this.#resolution).unref();
    return true;
  }

  disable(): boolean {
    const wasEnabled = this.#timer !== undefined;
    clearInterval(this.#timer);
    this.#timer = undefined;
    return wasEnabled;
  }
}

export function createHistogram(): Histogram {
  return new Histogram();
}

export function monitorEventLoopDelay({ resolution = 10 }: { resolution?: number } = {}): DelayHistogram {
  return new DelayHistogram(requireInteger(resolution, "options.resolution", 1, Number.MAX_SAFE_INTEGER));
}
