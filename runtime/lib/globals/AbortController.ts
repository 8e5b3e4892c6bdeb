export { AbortController as default } from "../internal/web/abort.ts";
