export { PerformanceObserverEntryList as default } from "../internal/performance/entries.ts";
