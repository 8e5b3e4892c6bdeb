// The line that is being typed on a terminal. Packages call and replace the methods whose names begin with `_`.

import { requireString } from "../arguments.ts";
import { EventEmitter } from "../events/emitter.ts";
import { clearScreenDown, cursorTo, moveCursor } from "./cursor.ts";
import { characterAfter, characterBefore, positionAfter, wordAfter, wordBefore, type Position } from "./text.ts";

const MAX_UNDO_STEPS = 2048;
const MAX_KILLS = 32;

interface Snapshot {
  line: string;
  cursor: number;
}

/** What only the editing keys need. */
export class EditMemory {
  undo: Snapshot[] = [];
  redo: Snapshot[] = [];
  /** Deleted text, the latest first. */
  kills: string[] = [];
  killIndex = 0;
  isYanking = false;
  /** Up and Down pass over the entries of the history that do not start with this. */
  search: string | null = null;
}

export const memory: unique symbol = Symbol("memory");

export class LineEditor extends EventEmitter {
  declare output: any;
  declare line: string;
  declare cursor: number;
  /** How many rows the cursor is below the prompt's first. */
  declare prevRows: number | undefined;
  declare tabSize: number;
  declare isCompletionEnabled: boolean;
  /** The latest first. */
  declare history: string[];
  declare historyIndex: number;
  declare historySize: number;
  declare removeHistoryDuplicates: boolean;
  declare _prompt: string;
  declare [memory]: EditMemory;

  get columns(): number {
    return this.output?.columns || Infinity;
  }

  getCursorPos(): Position {
    return this._getDisplayPos(this._prompt + this.line.slice(0, this.cursor));
  }

  clearLine(): void {
    this._moveCursor(Infinity);
    this._writeToOutput("\r\n");
    this.line = "";
    this.cursor = this.prevRows = 0;
  }

  _getCursorPos(): Position {
    return this.getCursorPos();
  }

  _getDisplayPos(text: string): Position {
    return positionAfter(text, this.columns, this.tabSize);
  }

  _writeToOutput(text: string): void {
    requireString(text, "stringToWrite");
    this.output?.write(text);
  }

  _refreshLine(): void {
    const text = this._prompt + this.line;
    const [end, cursor] = [this._getDisplayPos(text), this.getCursorPos()];
    if (this.prevRows) moveCursor(this.output, 0, -this.prevRows);
    cursorTo(this.output, 0);
    clearScreenDown(this.output);
    this._writeToOutput(text);
    // A terminal starts the next row only when something is written there.
    if (end.cols === 0) this._writeToOutput(" ");
    cursorTo(this.output, cursor.cols);
    if (end.rows > cursor.rows) moveCursor(this.output, 0, cursor.rows - end.rows);
    this.prevRows = cursor.rows;
  }

  _moveCursor(distance: number): void {
    if (distance === 0) return;
    const before = this.getCursorPos();
    this.cursor = Math.max(0, Math.min(this.line.length, this.cursor + distance));
    const after = this.getCursorPos();
    if (before.rows === after.rows) moveCursor(this.output, after.cols - before.cols, 0);
    else this._refreshLine();
  }

  _insertString(text: string): void {
    remember(this);
    const isPasted = !this.isCompletionEnabled;
    const isAtEnd = this.cursor >= this.line.length;
    const row = isPasted ? 0 : this.getCursorPos().rows;
    this.line = isAtEnd ? this.line + text : this.line.slice(0, this.cursor) + text + this.line.slice(this.cursor);
    this.cursor += text.length;
    if (isPasted || (isAtEnd && this.getCursorPos().rows <= row)) this._writeToOutput(text);
    else this._refreshLine();
  }

  _wordLeft(): void {
    this._moveCursor(wordBefore(this.line, this.cursor) - this.cursor);
  }

  _wordRight(): void {
    this._moveCursor(wordAfter(this.line, this.cursor, false) - this.cursor);
  }

  _deleteLeft(): void {
    if (this.cursor > 0 && this.line !== "") cut(this, characterBefore(this.line, this.cursor), this.cursor);
  }

  _deleteRight(): void {
    if (this.cursor < this.line.length) cut(this, this.cursor, characterAfter(this.line, this.cursor));
  }

  _deleteWordLeft(): void {
    if (this.cursor > 0) cut(this, wordBefore(this.line, this.cursor), this.cursor);
  }

  _deleteWordRight(): void {
    if (this.cursor < this.line.length) cut(this, this.cursor, wordAfter(this.line, this.cursor, true));
  }

  _deleteLineLeft(): void {
    kill(this, 0, this.cursor);
  }

  _deleteLineRight(): void {
    kill(this, this.cursor, this.line.length);
  }

  /** Returns the line. */
  _addHistory(): string {
    const { line, history } = this;
    if (this.historySize === 0 || line.trim() === "") return line;
    if (history[0] !== line) {
      const duplicate = this.removeHistoryDuplicates ? history.indexOf(line) : -1;
      if (duplicate >= 0) history.splice(duplicate, 1);
      if (history.unshift(line) > this.historySize) history.pop();
    }
    this.historyIndex = -1;
    this.emit("history", history);
    return line;
  }

  _historyNext(): void {
    if (this.historyIndex >= 0) recall(this, -1);
  }

  _historyPrev(): void {
    if (this.history.length > 0 && this.historyIndex < this.history.length) recall(this, 1);
  }
}

function show(editor: LineEditor, { line, cursor }: Snapshot): void {
  editor.line = line;
  editor.cursor = cursor;
  editor._refreshLine();
}

function remember(editor: LineEditor): void {
  const { undo } = editor[memory];
  if (undo.push({ line: editor.line, cursor: editor.cursor }) > MAX_UNDO_STEPS) undo.shift();
}

function cut(editor: LineEditor, start: number, end: number): void {
  remember(editor);
  show(editor, { line: editor.line.slice(0, start) + editor.line.slice(end), cursor: start });
}

/** Deletes text so that it can be yanked back. */
function kill(editor: LineEditor, start: number, end: number): void {
  const [state, text] = [editor[memory], editor.line.slice(start, end)];
  if (text !== "" && text !== state.kills[0]) {
    if (state.kills.unshift(text) > MAX_KILLS) state.kills.pop();
    state.killIndex = 0;
  }
  cut(editor, start, end);
}

function recall(editor: LineEditor, step: number): void {
  const [{ history }, search] = [editor, editor[memory].search ?? ""];
  let index = editor.historyIndex + step;
  while (index in history && (!history[index].startsWith(search) || history[index] === editor.line)) index += step;
  const line = history[index] ?? search;
  editor.historyIndex = index;
  remember(editor);
  show(editor, { line, cursor: line.length });
}

export function yank(editor: LineEditor): void {
  const state = editor[memory];
  if (state.kills.length === 0) return;
  state.isYanking = true;
  editor._insertString(state.kills[state.killIndex]);
}

/** Replaces what has just been yanked with the text that was killed before it. */
export function yankOlder(editor: LineEditor): void {
  const state = editor[memory];
  if (!state.isYanking || state.kills.length < 2) return;
  const head = editor.line.slice(0, editor.cursor - state.kills[state.killIndex].length);
  state.killIndex = (state.killIndex + 1) % state.kills.length;
  const yanked = head + state.kills[state.killIndex];
  show(editor, { line: yanked + editor.line.slice(editor.cursor), cursor: yanked.length });
}

/** Undoes or redoes one edit. */
export function travel(editor: LineEditor, from: Snapshot[], to: Snapshot[]): void {
  if (from.length === 0) return;
  to.push({ line: editor.line, cursor: editor.cursor });
  show(editor, from.pop()!);
}
