// The conversions to web streams, which link all of those.

import { Duplex } from "../internal/streams/duplex.ts";
import { Readable } from "../internal/streams/readable.ts";
import { duplexToWeb, readableToWeb, writableToWeb } from "../internal/streams/to-web.ts";
import { Writable } from "../internal/streams/writable.ts";

Object.assign(Readable, { toWeb: readableToWeb });
Object.assign(Writable, { toWeb: writableToWeb });
Object.assign(Duplex, { toWeb: duplexToWeb });
