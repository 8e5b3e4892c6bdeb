export { PerformanceEntry as default } from "../internal/performance/entries.ts";
