export { WritableStreamDefaultController as default } from "../internal/web/streams/writable.ts";
