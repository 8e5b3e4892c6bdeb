import { system } from "../internal/process/binding.ts";

export default { isatty: (fd: number): boolean => system.isTerminal(fd) };
