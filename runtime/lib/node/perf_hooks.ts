import { PerformanceEntry, PerformanceMark, PerformanceMeasure } from "../internal/performance/entries.ts";
import { PerformanceObserver, PerformanceObserverEntryList } from "../internal/performance/entries.ts";
import { createHistogram, monitorEventLoopDelay } from "../internal/performance/histogram.ts";
import { Performance, timerify } from "../internal/performance/performance.ts";

/** An addition gives it its other methods. */
const clock: typeof performance = performance;

export { createHistogram, monitorEventLoopDelay, clock as performance, timerify };
export { Performance, PerformanceEntry, PerformanceMark, PerformanceMeasure };
export { PerformanceObserver, PerformanceObserverEntryList };

export default {
  Performance,
  PerformanceEntry,
  PerformanceMark,
  PerformanceMeasure,
  PerformanceObserver,
  PerformanceObserverEntryList,
  monitorEventLoopDelay,
  timerify,
  createHistogram,
  performance: clock,
};
