export { ReadableStreamBYOBRequest as default } from "../internal/web/streams/controllers.ts";
