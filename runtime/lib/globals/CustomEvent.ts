export { CustomEvent as default } from "../internal/web/custom-event.ts";
