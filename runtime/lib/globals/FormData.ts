export { FormData as default } from "../internal/web/form-data.ts";
