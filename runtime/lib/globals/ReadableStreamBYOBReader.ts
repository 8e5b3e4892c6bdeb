export { ReadableStreamBYOBReader as default } from "../internal/web/streams/readable.ts";
