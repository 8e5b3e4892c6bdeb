export { Blob as default } from "../internal/web/blob.ts";
