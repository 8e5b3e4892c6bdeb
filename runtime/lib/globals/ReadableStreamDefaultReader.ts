export { ReadableStreamDefaultReader as default } from "../internal/web/streams/readable.ts";
