import { callable } from "../internal/callable.ts";
import { abortErrorOf } from "../internal/events/abort.ts";
import { complete } from "../internal/readline/completion.ts";
import { clearLine, clearScreenDown, cursorTo, moveCursor } from "../internal/readline/cursor.ts";
import { ask, BaseInterface, openInterface, type InterfaceArguments } from "../internal/readline/interface.ts";
import { emitKeypressEvents } from "../internal/readline/keys.ts";
import { optionalSignal } from "../internal/validate.ts";
import promises from "./readline/promises.ts";

type Answer = (line: string) => void;

class CallbackInterface extends BaseInterface {
  constructor(..._args: InterfaceArguments) {
    super();
  }

  question(query: string, options?: { signal?: AbortSignal } | Answer, callback?: Answer): void {
    if (typeof options === "function") return ask(this, query, undefined, options);
    const signal = optionalSignal(options?.signal ?? undefined, "options.signal");
    if (!signal?.aborted && typeof callback === "function") ask(this, query, signal, callback);
  }

  _tabComplete(isSecondTab: boolean): void {
    const done = (error: unknown, completions?: any): void => {
      if (this.closed) return;
      this.resume();
      complete(this, isSecondTab, error, completions);
    };
    this.pause();
    const typed = this.line.slice(0, this.cursor);
    if (this.completer!.length === 2) this.completer!(typed, done);
    else done(null, this.completer!(typed));
  }
}

Object.defineProperty(CallbackInterface.prototype.question, Symbol.for("nodejs.util.promisify.custom"), {
  value(this: CallbackInterface, query: string, options?: { signal?: AbortSignal }): Promise<string> {
    return new Promise((resolve, reject) => {
      if (options?.signal?.aborted) throw abortErrorOf(options.signal);
      ask(this, query, options?.signal, resolve, () => reject(abortErrorOf(options!.signal!)));
    });
  },
});

export type Interface = CallbackInterface;
export const Interface = callable(CallbackInterface, function Interface(this: any, ...args: any[]): unknown {
  if (!(this instanceof CallbackInterface)) return new (Interface as any)(...args);
  return openInterface(this, args as InterfaceArguments);
});

export function createInterface(...args: InterfaceArguments): Interface {
  return new Interface(...args);
}

export { clearLine, clearScreenDown, cursorTo, emitKeypressEvents, moveCursor, promises };
export default {
  Interface,
  clearLine,
  clearScreenDown,
  createInterface,
  cursorTo,
  emitKeypressEvents,
  moveCursor,
  promises,
};
