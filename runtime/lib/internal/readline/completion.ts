// What Tab does.

import { host } from "../arguments.ts";
import type { LineEditor } from "./editor.ts";

/** The candidates, and the part of the line that they complete. */
type Completions = [candidates: string[], typed: string];

function commonPrefix(texts: string[]): string {
  let prefix = texts[0] ?? "";
  for (const text of texts) while (!text.startsWith(prefix)) prefix = prefix.slice(0, -1);
  return prefix;
}

/** In columns. An empty candidate separates groups. */
function tabulate(candidates: string[], columns: number): string {
  const widths = candidates.map((candidate) => host.textWidth(candidate));
  const width = widths.reduce((most, next) => Math.max(most, next)) + 2;
  const perRow = columns === Infinity ? 1 : Math.floor(columns / width) || 1;
  let [table, inRow, padding] = ["\r\n", 0, 0];
  candidates.forEach((candidate, index) => {
    if (candidate === "" || inRow === perRow) [table, inRow, padding] = [`${table}\r\n`, 0, 0];
    if (candidate === "") table += "\r\n";
    else [table, inRow, padding] = [table + " ".repeat(padding) + candidate, inRow + 1, width - widths[index]];
  });
  return inRow > 0 ? `${table}\r\n\r\n` : table;
}

/** Completes as far as the candidates agree. If they do not, a second Tab lists them. */
export function complete(editor: LineEditor, isSecondTab: boolean, error: unknown, completions?: Completions): void {
  if (error) return editor._writeToOutput(`Tab completion error: ${host.showValue(error)}`);
  const [candidates, typed] = completions!;
  if (!candidates?.length) return;
  const prefix = commonPrefix(candidates.filter((candidate) => candidate !== ""));
  if (prefix.startsWith(typed) && prefix.length > typed.length) return editor._insertString(prefix.slice(typed.length));
  if (!typed.startsWith(prefix)) {
    const start = editor.cursor - typed.length;
    editor.line = editor.line.slice(0, start) + prefix + editor.line.slice(editor.cursor);
    editor.cursor = start + prefix.length;
  } else if (isSecondTab) {
    editor._writeToOutput(tabulate(candidates, editor.columns));
  } else {
    return;
  }
  editor._refreshLine();
}
