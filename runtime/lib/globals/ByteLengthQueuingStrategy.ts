export { ByteLengthQueuingStrategy as default } from "../internal/web/streams/strategies.ts";
