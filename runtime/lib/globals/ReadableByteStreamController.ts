export { ReadableByteStreamController as default } from "../internal/web/streams/controllers.ts";
