// `crypto.subtle`, which this module defines.

import "../internal/crypto/subtle.ts";
