export { TextEncoderStream as default } from "../internal/web/streams/text.ts";
