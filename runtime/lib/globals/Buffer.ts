export { Buffer as default } from "../internal/buffer/class.ts";
