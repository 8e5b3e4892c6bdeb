export { ReadableStreamDefaultController as default } from "../internal/web/streams/controllers.ts";
