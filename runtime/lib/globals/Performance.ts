export { Performance as default } from "../internal/performance/performance.ts";
