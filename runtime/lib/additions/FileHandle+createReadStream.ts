import { FileHandle } from "../internal/fs/handle.ts";
import { createReadStream } from "../internal/fs/streams.ts";

Object.assign(FileHandle.prototype, {
  createReadStream(this: FileHandle, options?: object): unknown {
    return createReadStream(undefined, { ...options, fd: this });
  },
});
