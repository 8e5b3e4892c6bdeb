// Hashes and ciphers are streams, in a program that may use them so.

import "../internal/crypto/streams.ts";
