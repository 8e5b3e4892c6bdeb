export { TransformStream as default } from "../internal/web/streams/transform.ts";
