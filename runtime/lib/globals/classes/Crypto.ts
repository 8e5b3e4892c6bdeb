export { Crypto as default } from "../../internal/crypto/web.ts";
