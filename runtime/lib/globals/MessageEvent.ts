export { MessageEvent as default } from "../internal/web/message-event.ts";
