export { describe as default } from "../internal/testing.ts";
