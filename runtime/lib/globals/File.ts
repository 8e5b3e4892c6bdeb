export { File as default } from "../internal/web/blob.ts";
