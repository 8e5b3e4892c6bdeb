import { requireString } from "../arguments.ts";

/** The variables in the text of a `.env` file, sorted by name. */
export function parseEnv(content: string): Record<string, string> {
  const text = requireString(content, "content").replaceAll("\r", "");
  const lineEnd = (from: number): number => (text.indexOf("\n", from) + 1 || text.length + 1) - 1;
  const found = new Map<string, string>();
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    const line = text.slice(start, (end = lineEnd(start)));
    const equals = line.indexOf("=");
    const label = line.slice(0, Math.max(equals, 0)).trim();
    if (label === "" || label[0] === "#") continue;
    const name = label.startsWith("export ") ? label.slice(7).trim() : label;
    const rest = line.slice(equals + 1).trimStart();
    const opening = end - rest.length;
    const closing = "\"'`".includes(rest[0]) ? text.indexOf(rest[0], opening + 1) : -1;
    if (closing < 0) {
      found.set(name, rest.split("#")[0].trim());
    } else {
      const quoted = text.slice(opening + 1, closing);
      found.set(name, rest[0] === '"' ? quoted.replaceAll("\\n", "\n") : quoted);
      end = lineEnd(closing);
    }
  }
  return Object.fromEntries([...found].sort(([one], [other]) => (one < other ? -1 : 1)));
}
