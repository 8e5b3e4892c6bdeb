import { host, requireInteger } from "../../internal/arguments.ts";
import { abortErrorOf } from "../../internal/events/abort.ts";
import { complete } from "../../internal/readline/completion.ts";
import {
  CLEAR_SCREEN_DOWN,
  clearingSequence,
  movingSequence,
  placingSequence,
} from "../../internal/readline/cursor.ts";
import { ask, BaseInterface, openInterface, type InterfaceArguments } from "../../internal/readline/interface.ts";
import { rejectQuestion } from "../../internal/readline/keymap.ts";
import { optionalSignal, requireBoolean } from "../../internal/validate.ts";

export class Interface extends BaseInterface {
  constructor(...args: InterfaceArguments) {
    super();
    openInterface(this, args);
  }

  question(query: string, options?: { signal?: AbortSignal }): Promise<string> {
    return new Promise((resolve, reject) => {
      const signal = optionalSignal(options?.signal ?? undefined, "options.signal");
      if (signal?.aborted) throw abortErrorOf(signal);
      this[rejectQuestion] = reject;
      ask(this, query, signal, resolve, () => reject(abortErrorOf(signal!)));
    });
  }

  async _tabComplete(isSecondTab: boolean): Promise<void> {
    this.pause();
    let completions, failure;
    try {
      completions = await this.completer!(this.line.slice(0, this.cursor));
    } catch (error) {
      failure = error;
    }
    if (this.closed) return;
    this.resume();
    complete(this, isSecondTab, failure, completions);
  }
}

function requireWhole(value: unknown, name: string): number {
  return requireInteger(value, name, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
}

/** Movements of the cursor, which are written together by `commit`. */
export class Readline {
  #output: any;
  #commitsItself: boolean;
  #pending = "";

  constructor(output: any, options?: { autoCommit?: boolean }) {
    if (typeof output?.write !== "function") host.refuseType("stream", "an instance of Writable", output);
    this.#output = output;
    this.#commitsItself = requireBoolean(options?.autoCommit ?? false, "options.autoCommit");
  }

  cursorTo(x: number, y?: number): this {
    return this.#add(placingSequence(requireWhole(x, "x"), y == null ? undefined : requireWhole(y, "y")));
  }

  moveCursor(dx: number, dy: number): this {
    return dx || dy ? this.#add(movingSequence(requireWhole(dx, "dx"), requireWhole(dy, "dy"))) : this;
  }

  clearLine(direction: number): this {
    return this.#add(clearingSequence(requireInteger(direction, "dir", -1, 1)));
  }

  clearScreenDown(): this {
    return this.#add(CLEAR_SCREEN_DOWN);
  }

  commit(): Promise<void> {
    const text = this.#pending;
    this.#pending = "";
    return new Promise((resolve) => this.#output.write(text, resolve));
  }

  rollback(): this {
    this.#pending = "";
    return this;
  }

  #add(sequence: string): this {
    if (this.#commitsItself) process.nextTick(() => this.#output.write(sequence));
    else this.#pending += sequence;
    return this;
  }
}

export function createInterface(...args: InterfaceArguments): Interface {
  return new Interface(...args);
}

export default { Interface, Readline, createInterface };
