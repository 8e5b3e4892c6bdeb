import { system } from "../internal/process/binding.ts";
import { Input, ReadStream } from "../internal/process/input.ts";
import { defineLazily } from "../internal/process/lazy.ts";

defineLazily("stdin", () => (system.isTerminal(0) ? new ReadStream(0) : new Input(0)));
