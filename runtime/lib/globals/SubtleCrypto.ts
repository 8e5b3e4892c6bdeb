export { SubtleCrypto as default } from "../internal/crypto/subtle.ts";
