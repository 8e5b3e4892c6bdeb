export { fetch as default } from "../internal/web/client/fetch.ts";
