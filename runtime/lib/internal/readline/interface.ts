// What the interfaces of `readline` and `readline/promises` share: all but `question` and the kind of completer.

import { StringDecoder } from "../../node/string_decoder.ts";
import { host, requireInteger, requireNumber } from "../arguments.ts";
import { coded } from "../errors.ts";
import { addAbortListener } from "../events/abort.ts";
import { EventEmitter, type Listener } from "../events/emitter.ts";
import { iterateEvents } from "../events/waiting.ts";
import { optionalSignal } from "../validate.ts";
import { EditMemory, LineEditor, memory } from "./editor.ts";
import { handleKey, handleKeyPlainly, rejectQuestion } from "./keymap.ts";
import { emitKeypressEvents, ESCAPE_CODE_TIMEOUT, type Key } from "./keys.ts";
import { splitLines } from "./text.ts";

export interface InterfaceOptions {
  input: any;
  output?: any;
  completer?: Function;
  terminal?: boolean;
  history?: string[];
  historySize?: number;
  removeHistoryDuplicates?: boolean;
  prompt?: string;
  crlfDelay?: number;
  escapeCodeTimeout?: number;
  tabSize?: number;
  signal?: AbortSignal;
}
/** The options, or four of them in a row. */
export type InterfaceArguments = [input: any, output?: any, completer?: Function, terminal?: boolean];

const MIN_CRLF_DELAY = 100;
const lines: unique symbol = Symbol("lines");

function requireOpen(reader: BaseInterface): void {
  if (reader.closed) throw coded(Error, "ERR_USE_AFTER_CLOSE", "readline was closed");
}

function isDumbTerminal(): boolean {
  return process.env.TERM === "dumb";
}

export abstract class BaseInterface extends LineEditor {
  declare input: any;
  declare terminal: boolean;
  declare completer: Function | undefined;
  declare crlfDelay: number;
  declare escapeCodeTimeout: number;
  declare paused: boolean | undefined;
  declare closed: boolean | undefined;
  declare _decoder: StringDecoder;
  /** Without a terminal, the text after the last line ending. */
  declare _line_buffer: string;
  declare _oldPrompt: string;
  declare _questionCallback: ((answer: string) => void) | null;
  declare _previousKey: Key | null;
  declare _sawKeyPress: boolean;
  /** The time of a CR that may yet be followed by its LF, or 0. */
  declare _sawReturnAt: number;
  declare [rejectQuestion]: ((error: Error) => void) | undefined;
  declare [lines]: AsyncIterableIterator<string> | undefined;

  abstract _tabComplete(isSecondTab: boolean): void;

  setPrompt(prompt: string): void {
    this._prompt = prompt;
  }

  getPrompt(): string {
    return this._prompt;
  }

  prompt(preservesCursor?: boolean): void {
    if (this.paused) this.resume();
    if (!this.terminal || isDumbTerminal()) return this._writeToOutput(this._prompt);
    if (!preservesCursor) this.cursor = 0;
    this._refreshLine();
  }

  pause(): this | undefined {
    requireOpen(this);
    if (this.paused) return undefined;
    this.input.pause();
    this.paused = true;
    this.emit("pause");
    return this;
  }

  resume(): this | undefined {
    requireOpen(this);
    if (!this.paused) return undefined;
    this.input.resume();
    this.paused = false;
    this.emit("resume");
    return this;
  }

  close(): void {
    if (this.closed) return;
    this.pause();
    if (this.terminal) this._setRawMode(false);
    this.closed = true;
    this.emit("close");
  }

  write(data: any, key?: Key): void {
    requireOpen(this);
    if (this.paused) this.resume();
    if (this.terminal) this._ttyWrite(data, key);
    else this._normalWrite(data);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<string> {
    return (this[lines] ??= iterateEvents(this, "line", { close: ["close"], highWaterMark: 1024 }, (args) => args[0]));
  }

  [Symbol.dispose](): void {
    this.close();
  }

  /** Returns the mode that it had. */
  _setRawMode(isRaw: boolean): boolean {
    const before = this.input.isRaw;
    this.input.setRawMode?.(isRaw);
    return before;
  }

  _ttyWrite(text: unknown, key?: Key | null): void {
    if (isDumbTerminal()) handleKeyPlainly(this, text, key ?? {});
    else handleKey(this, text, key ?? {});
  }

  _normalWrite(chunk: Uint8Array | string | undefined): void {
    if (chunk === undefined) return;
    let text = this._decoder.write(chunk);
    if (this._sawReturnAt !== 0 && Date.now() - this._sawReturnAt <= this.crlfDelay && text[0] === "\n") {
      text = text.slice(1);
    }
    this._sawReturnAt = text.endsWith("\r") ? Date.now() : 0;
    const rest = splitLines(text, (line) => {
      const start = this._line_buffer;
      this._line_buffer = "";
      this._onLine(start + line);
    });
    this._line_buffer += rest;
  }

  /** Accepts the line that has been typed. */
  _line(): void {
    const line = this._addHistory();
    this[memory].undo = [];
    this[memory].redo = [];
    this.clearLine();
    this._onLine(line);
  }

  _onLine(line: string): void {
    const answer = this._questionCallback;
    if (!answer) return void this.emit("line", line);
    this._questionCallback = null;
    this.setPrompt(this._oldPrompt);
    answer(line);
  }
}

/** `onAbort` is called if the signal withdraws the question. */
export function ask(
  reader: BaseInterface,
  query: string,
  signal: AbortSignal | undefined,
  answer: (line: string) => void,
  onAbort?: () => void,
): void {
  requireOpen(reader);
  if (reader._questionCallback) return reader.prompt();
  const listener =
    signal &&
    addAbortListener(signal, () => {
      reader._questionCallback = null;
      reader.setPrompt(reader._oldPrompt);
      reader.clearLine();
      onAbort?.();
    });
  reader._oldPrompt = reader._prompt;
  reader.setPrompt(query);
  reader._questionCallback = (line): void => {
    listener?.[Symbol.dispose]();
    answer(line);
  };
  reader.prompt();
}

function configure(reader: BaseInterface, options: InterfaceOptions): void {
  const { input, output, completer, history = [], historySize = 30, escapeCodeTimeout = ESCAPE_CODE_TIMEOUT } = options;
  if (completer !== undefined && typeof completer !== "function")
    host.refuseValue("completer", "is invalid", completer);
  if (!Array.isArray(history)) host.refuseType("history", "an instance of Array", history);
  if (!(requireNumber(historySize, "size") >= 0)) host.refuseRange("size", ">= 0", historySize);
  if (!Number.isFinite(escapeCodeTimeout)) host.refuseValue("escapeCodeTimeout", "is invalid", escapeCodeTimeout);
  Object.assign(reader, {
    input,
    output,
    completer,
    history,
    historySize,
    escapeCodeTimeout,
    terminal: Boolean(options.terminal ?? output?.isTTY),
    tabSize: requireInteger(options.tabSize ?? 8, "tabSize", 1, 2 ** 32 - 1),
    crlfDelay: Math.max(MIN_CRLF_DELAY, options.crlfDelay || 0),
    removeHistoryDuplicates: Boolean(options.removeHistoryDuplicates),
    historyIndex: -1,
    line: "",
    cursor: 0,
    isCompletionEnabled: true,
    _prompt: options.prompt ?? "> ",
    _oldPrompt: "",
    _decoder: new StringDecoder("utf8"),
    _line_buffer: "",
    _questionCallback: null,
    _previousKey: null,
    _sawKeyPress: false,
    _sawReturnAt: 0,
    [memory]: new EditMemory(),
  });
}

/** The constructor's work. */
export function openInterface(reader: BaseInterface, [first, output, completer, terminal]: InterfaceArguments): void {
  const options: InterfaceOptions = first?.input ? first : { input: first, output, completer, terminal };
  const signal = optionalSignal(options.signal ?? undefined, "options.signal");
  EventEmitter.call(reader);
  configure(reader, options);
  const { input } = reader;
  const links: [any, string, Listener][] = [[input, "error", (error) => reader.emit("error", error)]];
  if (reader.terminal) links.push([input, "keypress", (text, key) => reader._ttyWrite(text, key)]);
  else links.push([input, "data", (chunk) => reader._normalWrite(chunk)]);
  if (reader.terminal && reader.output) links.push([reader.output, "resize", () => reader._refreshLine()]);
  function onEnd(): void {
    const rest = reader.terminal ? reader.line : reader._line_buffer;
    if (rest) reader.emit("line", rest);
    reader.close();
  }
  links.push([input, "end", onEnd]);
  if (reader.terminal) emitKeypressEvents(input, reader);
  for (const [emitter, type, listener] of links) emitter.on(type, listener);
  if (reader.terminal) reader._setRawMode(true);
  const abortListener = signal && addAbortListener(signal, () => reader.close());
  reader.once("close", () => {
    for (const [emitter, type, listener] of links) emitter.removeListener(type, listener);
    abortListener?.[Symbol.dispose]();
  });
  input.resume();
}
