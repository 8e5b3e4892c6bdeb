export { CryptoKey as default } from "../internal/crypto/crypto-key.ts";
