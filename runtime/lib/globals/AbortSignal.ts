export { AbortSignal as default } from "../internal/web/abort.ts";
