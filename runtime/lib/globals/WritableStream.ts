export { WritableStream as default } from "../internal/web/streams/writable.ts";
