export { PerformanceMark as default } from "../internal/performance/entries.ts";
