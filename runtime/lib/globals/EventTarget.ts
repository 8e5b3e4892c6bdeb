export { EventTarget as default } from "../internal/web/event-target.ts";
