import { system } from "../internal/process/binding.ts";

export default function runEventLoop(): void {
  system.runLoopToEnd();
}
