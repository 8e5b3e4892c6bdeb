export { Response as default } from "../internal/web/fetch/response.ts";
