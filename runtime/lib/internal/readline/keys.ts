// From what a terminal sends to `keypress` events.

import { StringDecoder } from "../../node/string_decoder.ts";

export interface Key {
  sequence?: string;
  name?: string;
  ctrl?: boolean;
  meta?: boolean;
  shift?: boolean;
  code?: string;
}

/** What the decoder tells an interface about the text that a key came in. */
interface Typist {
  escapeCodeTimeout?: number;
  isCompletionEnabled?: boolean;
  _sawKeyPress?: boolean;
}

export const ESCAPE_CODE_TIMEOUT: number = 500;
const ESCAPE = "\x1b";

/** Each key, with the codes that xterm, rxvt, PuTTY and the Linux console send for it. `+` is Shift and `*` is Ctrl. */
const CODES =
  "f1 [P OP [11~ [[A,f2 [Q OQ [12~ [[B,f3 [R OR [13~ [[C,f4 [S OS [14~ [[D,f5 [15~ [[E,f6 [17~,f7 [18~,f8 [19~," +
  "f9 [20~,f10 [21~,f11 [23~,f12 [24~,paste-start [200~,paste-end [201~,up [A OA +[a *Oa,down [B OB +[b *Ob," +
  "right [C OC +[c *Oc,left [D OD +[d *Od,clear [E OE +[e *Oe,end [F OF [4~ [8~ +[8$ *[8^," +
  "home [H OH [1~ [7~ +[7$ *[7^,insert [2~ +[2$ *[2^,delete [3~ +[3$ *[3^,pageup [5~ [[5~ +[5$ *[5^," +
  "pagedown [6~ [[6~ +[6$ *[6^,tab +[Z";
const NAMES: Record<string, string> = {
  "\r": "return",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7f": "backspace",
  [ESCAPE]: "escape",
  " ": "space",
};

function isDigit(character: string | undefined): boolean {
  return character !== undefined && character >= "0" && character <= "9";
}

function isLetter(character: string): boolean {
  return (character >= "a" && character <= "z") || (character >= "A" && character <= "Z");
}

function skipDigits(text: string, start: number, most: number): number {
  let end = start;
  while (end < start + most && isDigit(text[end])) end++;
  return end;
}

/** `body` follows the escape and starts with `O` or `[`. It gives `undefined` while more must come. */
function decodeSequence(sequence: string, body: string): Key | undefined {
  const start = body.startsWith("[[") ? 2 : 1;
  const firstEnd = skipDigits(body, start, body[0] === "O" ? 1 : 3);
  const hasSecond = body[0] === "[" && body[firstEnd] === ";";
  const end = hasSecond ? skipDigits(body, firstEnd + 1, 1) : firstEnd;
  if (end >= body.length) return undefined;
  const [first, second, last] = [body.slice(start, firstEnd), body.slice(firstEnd + 1, end), body.slice(end)];
  let [code, modifiers] = [body, "1"];
  if (body[0] === "O" || (isLetter(last) && first.length <= 1 && (!hasSecond || (first && second)))) {
    [code, modifiers] = [body.slice(0, start) + last, (hasSecond ? second : first) || "1"];
  } else if ("~^$".includes(last) && first && first.length <= 2 && second) {
    [code, modifiers] = [body.slice(0, firstEnd) + last, second];
  }
  const bits = Number(modifiers) - 1;
  const key = {
    sequence,
    name: "undefined",
    ctrl: (bits & 4) !== 0,
    meta: (bits & 10) !== 0,
    shift: (bits & 1) !== 0,
    code,
  };
  for (const row of CODES.split(",")) {
    const [name, ...codes] = row.split(" ");
    const prefix = ["", "+", "*"].find((mark) => codes.includes(mark + code));
    if (prefix !== undefined)
      return { ...key, name, ctrl: key.ctrl || prefix === "*", shift: key.shift || prefix === "+" };
  }
  return key;
}

/** It gives `undefined` while more must come, unless the time for that `isOver`. */
function decode(sequence: string, isOver: boolean): Key | undefined {
  const escapes = sequence[0] !== ESCAPE ? 0 : sequence[1] === ESCAPE ? 2 : 1;
  const body = sequence.slice(escapes);
  if (body === "" && !isOver) return undefined;
  if (escapes > 0 && (body[0] === "O" || body[0] === "[")) return decodeSequence(sequence, body);
  const key: Key = {
    sequence,
    name: body === "" ? "escape" : NAMES[body],
    ctrl: false,
    meta: escapes > 0,
    shift: false,
  };
  if (key.name !== undefined) return key;
  if (escapes === 0 && body <= "\x1a") {
    key.name = String.fromCharCode(body.charCodeAt(0) + 0x60);
    key.ctrl = true;
  } else if (isDigit(body) || isLetter(body)) {
    key.name = body.toLowerCase();
    key.shift = key.name !== body;
  }
  return key;
}

const decoding = new WeakSet<object>();

/** The stream is read only while something listens for `keypress`. */
export function emitKeypressEvents(stream: any, typist: Typist = {}): void {
  if (decoding.has(stream)) return;
  decoding.add(stream);
  const decoder = new StringDecoder("utf8");
  let pending = "";
  let timer: ReturnType<typeof setTimeout> | undefined;

  function feed(character: string): void {
    const key = decode((pending += character), character === "");
    if (key === undefined) return;
    pending = "";
    stream.emit("keypress", key.sequence![0] === ESCAPE ? undefined : key.sequence, key);
  }

  function onData(chunk: Uint8Array | string): void {
    if (stream.listenerCount("keypress") === 0) {
      stream.removeListener("data", onData);
      stream.on("newListener", onNewListener);
      return;
    }
    const characters = [...decoder.write(chunk)];
    if (characters.length === 0) return;
    clearTimeout(timer);
    typist._sawKeyPress = characters.length === 1;
    characters.forEach((character, index) => {
      // A tab inside pasted text is only a tab.
      typist.isCompletionEnabled = index === characters.length - 1;
      feed(character);
    });
    // Only time tells the Escape key from the start of a sequence.
    if (pending.endsWith(ESCAPE)) timer = setTimeout(feed, typist.escapeCodeTimeout ?? ESCAPE_CODE_TIMEOUT, "");
  }

  function onNewListener(type: string): void {
    if (type !== "keypress") return;
    stream.on("data", onData);
    stream.removeListener("newListener", onNewListener);
  }

  if (stream.listenerCount("keypress") > 0) stream.on("data", onData);
  else stream.on("newListener", onNewListener);
}
