export { URL as default } from "../internal/url/url.ts";
