// Measuring a line, and finding its characters and words.

import { host } from "../arguments.ts";
import { stripVTControlCharacters } from "../util/terminal.ts";

export interface Position {
  cols: number;
  rows: number;
}

/** Where the cursor is once the text has been written from the start of a row. */
export function positionAfter(text: string, columns: number, tabSize: number): Position {
  let [offset, rows] = [0, 0];
  for (const character of stripVTControlCharacters(text)) {
    if (character === "\n") {
      rows += Math.ceil(offset / columns) || 1;
      offset = 0;
    } else if (character === "\t") {
      offset += tabSize - (offset % tabSize);
    } else {
      const width = character >= " " && character <= "~" ? 1 : host.textWidth(character);
      // A wide character is not split between rows.
      offset += width === 2 && (offset + 1) % columns === 0 ? 3 : width;
    }
  }
  const cols = offset % columns;
  return { cols, rows: rows + (offset - cols) / columns };
}

export function characterBefore(line: string, index: number): number {
  return index === 0 ? 0 : index > 1 && line.codePointAt(index - 2)! > 0xffff ? index - 2 : index - 1;
}

export function characterAfter(line: string, index: number): number {
  return Math.min(line.length, index + (line.codePointAt(index)! > 0xffff ? 2 : 1));
}

type Kind = "space" | "word" | "other";

function kindOf(character: string): Kind {
  if (character.trim() === "") return "space";
  const lower = character.toLowerCase();
  return (lower >= "a" && lower <= "z") || (lower >= "0" && lower <= "9") || lower === "_" ? "word" : "other";
}

/** The start of the word, or of the run of punctuation, that is left of the index. */
export function wordBefore(line: string, index: number): number {
  while (index > 0 && kindOf(line[index - 1]) === "space") index--;
  const kind = index > 0 ? kindOf(line[index - 1]) : undefined;
  while (index > 0 && kindOf(line[index - 1]) === kind) index--;
  return index;
}

/** The start of the next word or run of punctuation. Spaces end such a run unless `joinsPunctuation`. */
export function wordAfter(line: string, index: number, joinsPunctuation: boolean): number {
  if (index >= line.length) return index;
  const kind = kindOf(line[index]);
  const continues = (next: Kind): boolean =>
    next === kind || (joinsPunctuation && kind === "other" && next === "space");
  while (index < line.length && continues(kindOf(line[index]))) index++;
  while (index < line.length && kindOf(line[index]) === "space") index++;
  return index;
}

/** Gives each complete line to `take`, and returns what follows the last. */
export function splitLines(text: string, take: (line: string) => void): string {
  let start = 0;
  if (!text.includes("\r") && !text.includes("\u2028") && !text.includes("\u2029")) {
    for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", (start = end + 1)))
      take(text.slice(start, end));
    return text.slice(start);
  }
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit !== 0x0a && unit !== 0x0d && unit !== 0x2028 && unit !== 0x2029) continue;
    take(text.slice(start, index));
    if (unit === 0x0d && text.charCodeAt(index + 1) === 0x0a) index++;
    start = index + 1;
  }
  return text.slice(start);
}
