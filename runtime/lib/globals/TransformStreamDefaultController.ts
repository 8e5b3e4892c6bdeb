export { TransformStreamDefaultController as default } from "../internal/web/streams/transform.ts";
