export { PerformanceObserver as default } from "../internal/performance/entries.ts";
