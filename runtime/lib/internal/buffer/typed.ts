// The class `Buffer` with Node's types, for the library's own use.

import { Buffer as untyped } from "./class.ts";

export const Buffer = untyped as unknown as BufferConstructor;
