// What each key does to an interface.

import { AbortError } from "../errors.ts";
import { clearScreenDown, cursorTo } from "./cursor.ts";
import { memory, travel, yank, yankOlder } from "./editor.ts";
import type { BaseInterface } from "./interface.ts";
import type { Key } from "./keys.ts";
import { characterAfter, characterBefore, splitLines } from "./text.ts";

/** Set while a question that is a promise waits for its answer. */
export const rejectQuestion: unique symbol = Symbol("rejectQuestion");

function abort(reader: BaseInterface, letter: string): void {
  reader.close();
  reader[rejectQuestion]?.(new AbortError(`Aborted with Ctrl+${letter}`));
}

function interrupt(reader: BaseInterface): void {
  if (reader.listenerCount("SIGINT") > 0) reader.emit("SIGINT");
  else abort(reader, "C");
}

function suspend(reader: BaseInterface): void {
  if (reader.listenerCount("SIGTSTP") > 0) return void reader.emit("SIGTSTP");
  process.once("SIGCONT", () => {
    if (!reader.paused) {
      reader.pause();
      reader.emit("SIGCONT");
    }
    reader._setRawMode(true);
    reader._refreshLine();
  });
  reader._setRawMode(false);
  process.kill(process.pid, "SIGTSTP");
}

function clearScreen(reader: BaseInterface): void {
  cursorTo(reader.output, 0, 0);
  clearScreenDown(reader.output);
  reader._refreshLine();
}

/** Says whether the key, such as "ctrl+a", is one that edits or moves. */
function perform(reader: BaseInterface, chord: string): boolean {
  const { line, cursor } = reader;
  switch (chord) {
    case "ctrl+c":
      interrupt(reader);
      break;
    case "ctrl+z":
      suspend(reader);
      break;
    case "ctrl+l":
      clearScreen(reader);
      break;
    case "ctrl+d":
      if (line === "") abort(reader, "D");
      else reader._deleteRight();
      break;
    case "delete":
      reader._deleteRight();
      break;
    case "backspace":
    case "ctrl+h":
      reader._deleteLeft();
      break;
    case "ctrl+w":
    case "ctrl+backspace":
    case "meta+backspace":
      reader._deleteWordLeft();
      break;
    case "ctrl+delete":
    case "meta+d":
    case "meta+delete":
      reader._deleteWordRight();
      break;
    case "ctrl+u":
    case "ctrl+shift+backspace":
      reader._deleteLineLeft();
      break;
    case "ctrl+k":
    case "ctrl+shift+delete":
      reader._deleteLineRight();
      break;
    case "home":
    case "ctrl+a":
      reader._moveCursor(-Infinity);
      break;
    case "end":
    case "ctrl+e":
      reader._moveCursor(Infinity);
      break;
    case "left":
    case "ctrl+b":
      reader._moveCursor(characterBefore(line, cursor) - cursor);
      break;
    case "right":
    case "ctrl+f":
      reader._moveCursor(characterAfter(line, cursor) - cursor);
      break;
    case "ctrl+left":
    case "meta+b":
      reader._wordLeft();
      break;
    case "ctrl+right":
    case "meta+f":
      reader._wordRight();
      break;
    case "up":
    case "ctrl+p":
      reader._historyPrev();
      break;
    case "down":
    case "ctrl+n":
      reader._historyNext();
      break;
    case "ctrl+y":
      yank(reader);
      break;
    case "meta+y":
      yankOlder(reader);
      break;
    default:
      return false;
  }
  return true;
}

/** Says whether the key ends a line. The LF of a CR LF is swallowed. */
function endLine(reader: BaseInterface, name: string | undefined, finish: () => void): boolean {
  const followsReturn = reader._sawReturnAt !== 0 && Date.now() - reader._sawReturnAt <= reader.crlfDelay;
  reader._sawReturnAt = name === "return" ? Date.now() : 0;
  if (name === "return" || (name === "enter" && !followsReturn)) finish();
  return name === "return" || name === "enter";
}

export function handleKey(reader: BaseInterface, text: unknown, key: Key): void {
  const state = reader[memory];
  const isSecondTab = reader._previousKey?.name === "tab";
  const modifier = key.ctrl ? (key.shift ? "ctrl+shift+" : "ctrl+") : key.meta ? "meta+" : "";
  const chord = modifier + key.name;
  reader._previousKey = key;
  if (chord !== "meta+y") state.isYanking = false;
  if ((chord === "up" || chord === "down") && !key.shift) {
    state.search ??= reader.line.slice(0, reader.cursor);
  } else if (state.search !== null) {
    state.search = null;
    if (reader.historyIndex === reader.history.length) reader.historyIndex = -1;
  }
  if (key.sequence === "\x1f") return travel(reader, state.undo, state.redo);
  if (key.sequence === "\x1e") return travel(reader, state.redo, state.undo);
  if (key.name === "escape" || (modifier === "" && endLine(reader, key.name, () => reader._line()))) return;
  if (perform(reader, chord) || modifier !== "") return;
  if (key.name === "tab" && typeof reader.completer === "function" && reader.isCompletionEnabled) {
    reader._tabComplete(isSecondTab);
  } else if (typeof text === "string" && text !== "") {
    const rest = splitLines(text, (line) => {
      reader._insertString(line);
      reader._line();
    });
    reader._insertString(rest);
  }
}

/** For a terminal that cannot move its cursor. */
export function handleKeyPlainly(reader: BaseInterface, text: unknown, key: Key): void {
  if (key.name === "escape") return;
  if (key.ctrl && key.name === "c") return interrupt(reader);
  if (key.ctrl && key.name === "d") return reader.close();
  if (endLine(reader, key.name, () => reader._line()) || typeof text !== "string") return;
  reader.line += text;
  reader.cursor += text.length;
  reader._writeToOutput(text);
}
