export { test as default } from "../internal/testing.ts";
