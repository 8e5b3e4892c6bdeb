import { format } from "./format.ts";

/** Whether the text fits a pattern in which `*` stands for anything. */
function fits(text: string, pattern: string): boolean {
  const [first, ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return text === first;
  let position = first.length;
  for (const piece of rest) {
    position = text.indexOf(piece, position) + piece.length;
    if (position < piece.length) return false;
  }
  return text.startsWith(first) && text.slice(position).endsWith(last);
}

export function debuglog(section: string, onFirstUse?: (log: Function) => void): Function {
  const name = section.toUpperCase();
  const patterns = process.env.NODE_DEBUG?.toUpperCase().split(",") ?? [];
  const isEnabled = patterns.some((pattern) => fits(name, pattern));
  function logger(...values: unknown[]): void {
    const tell = onFirstUse;
    onFirstUse = undefined;
    if (typeof tell === "function") tell(logger);
    if (isEnabled) process.stderr.write(`${name} ${process.pid}: ${format(...values)}\n`);
  }
  return Object.defineProperty(logger, "enabled", { get: () => isEnabled, enumerable: true, configurable: true });
}
