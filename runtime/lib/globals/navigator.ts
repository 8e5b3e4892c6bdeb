export { navigator as default } from "../internal/navigator.ts";
