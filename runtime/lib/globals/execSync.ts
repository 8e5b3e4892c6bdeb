import { spawnSync } from "../internal/children/blocking.ts";

/** A command that fails ends the program. */
export default function execSync(command: string): string {
  const stdio = ["inherit", "pipe", "inherit"];
  const { status, signal, error, stdout } = spawnSync(command, { shell: true, stdio, maxBuffer: Infinity });
  if (status !== 0) {
    console.error(`Command failed (${error?.code ?? signal ?? `exit code ${status}`}): ${command}`);
    process.exit(1);
  }
  const text = String(stdout);
  let end = text.length;
  while (text[end - 1] === "\n" || text[end - 1] === "\r") end--;
  return text.slice(0, end);
}
