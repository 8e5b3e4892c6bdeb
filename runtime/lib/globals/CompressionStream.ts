export { CompressionStream as default } from "../internal/web/streams/compression.ts";
