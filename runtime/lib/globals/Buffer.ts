export { Buffer as default } from "../node/buffer.ts";
