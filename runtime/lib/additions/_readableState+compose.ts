// `readable.compose`, also for programs that get their streams from other modules than `node:stream`.

import "../internal/streams/compose.ts";
