export { ReadableStream as default } from "../internal/web/streams/readable.ts";
