import { FileHandle } from "../internal/fs/handle.ts";
import { createWriteStream } from "../internal/fs/streams.ts";

Object.assign(FileHandle.prototype, {
  createWriteStream(this: FileHandle, options?: object): unknown {
    return createWriteStream(undefined, { ...options, fd: this });
  },
});
