export { WritableStreamDefaultWriter as default } from "../internal/web/streams/writable.ts";
