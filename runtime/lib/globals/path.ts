export { default } from "../node/path.ts";
