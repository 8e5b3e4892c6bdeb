export { Request as default } from "../internal/web/fetch/request.ts";
