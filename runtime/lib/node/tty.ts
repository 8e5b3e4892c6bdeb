import { system } from "../internal/process/binding.ts";
import { ReadStream } from "../internal/process/input.ts";
import { WriteStream } from "../internal/process/outputs.ts";

export function isatty(fd: unknown): boolean {
  return system.isTerminal(fd);
}

export { ReadStream, WriteStream };
export default { isatty, ReadStream, WriteStream };
