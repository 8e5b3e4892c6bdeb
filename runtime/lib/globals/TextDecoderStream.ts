export { TextDecoderStream as default } from "../internal/web/streams/text.ts";
