export { Navigator as default } from "../../internal/navigator.ts";
