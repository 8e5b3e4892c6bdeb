export { CountQueuingStrategy as default } from "../internal/web/streams/strategies.ts";
