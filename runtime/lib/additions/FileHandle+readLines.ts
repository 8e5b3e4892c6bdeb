import { FileHandle } from "../internal/fs/handle.ts";
import { createReadStream } from "../internal/fs/streams.ts";
import { createInterface } from "../node/readline.ts";

Object.assign(FileHandle.prototype, {
  readLines(this: FileHandle, options?: object): unknown {
    return createInterface({ input: createReadStream(undefined, { ...options, fd: this }), crlfDelay: Infinity });
  },
});
