import { FileHandle } from "../internal/fs/handle.ts";

const CHUNK = 64 * 1024;

Object.assign(FileHandle.prototype, {
  readableWebStream(this: FileHandle, options?: { autoClose?: boolean }): ReadableStream {
    const finish = async (): Promise<void> => (options?.autoClose ? this.close() : undefined);
    const pull = async (controller: ReadableByteStreamController): Promise<void> => {
      const request = controller.byobRequest as ReadableStreamBYOBRequest;
      const { bytesRead } = await this.read(request.view);
      if (bytesRead === 0) {
        await finish();
        controller.close();
      }
      request.respond(bytesRead);
    };
    return new ReadableStream({ type: "bytes", autoAllocateChunkSize: CHUNK, pull, cancel: finish });
  },
});
