export { DOMException as default } from "../internal/web/dom-exception.ts";
