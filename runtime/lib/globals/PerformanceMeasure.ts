export { PerformanceMeasure as default } from "../internal/performance/entries.ts";
