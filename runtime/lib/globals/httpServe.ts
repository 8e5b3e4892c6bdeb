export { httpServe as default } from "../internal/serve/server.ts";
