export { URLSearchParams as default } from "../internal/url/search-params.ts";
