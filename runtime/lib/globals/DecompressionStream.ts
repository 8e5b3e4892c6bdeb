export { DecompressionStream as default } from "../internal/web/streams/decompression.ts";
