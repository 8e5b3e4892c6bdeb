export { CloseEvent as default } from "../internal/web/close-event.ts";
