// The class `Buffer` with Node's types, for the library's own use.

import { Buffer as untyped } from "../../node/buffer.ts";

export const Buffer = untyped as unknown as BufferConstructor;
