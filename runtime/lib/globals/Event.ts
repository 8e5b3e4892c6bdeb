export { Event as default } from "../internal/web/event.ts";
