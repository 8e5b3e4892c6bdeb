export { Headers as default } from "../internal/web/fetch/headers.ts";
