import "../internal/performance/performance.ts";
