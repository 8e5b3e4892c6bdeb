// Text for terminals.

import { host, requireString } from "../arguments.ts";
import { requireBoolean } from "../validate.ts";
import { colors } from "./colors.ts";

interface Terminal {
  isTTY?: boolean;
  getColorDepth?(): number;
}

export function wantsColors(stream: Terminal | undefined): boolean {
  const forced = process.env.FORCE_COLOR;
  if (forced !== undefined) return ["", "1", "2", "3", "true"].includes(forced);
  return Boolean(stream?.isTTY) && (stream!.getColorDepth?.() ?? 4) > 2;
}

function codesOf(style: string): [on: string | number, off: number] {
  if (typeof style === "string" && style[0] === "#") {
    const digits = style.length === 4 ? Array.from(style.slice(1), (digit) => digit + digit).join("") : style.slice(1);
    const isHex = digits.length === 6 && Array.from(digits).every((digit) => parseInt(digit, 16) >= 0);
    if (!isHex) host.refuseValue("format", "must be a valid hex color (#RGB or #RRGGBB)", style);
    return [`38;2;${[0, 2, 4].map((at) => parseInt(digits.slice(at, at + 2), 16)).join(";")}`, 39];
  }
  const known = (): string => `'${Object.getOwnPropertyNames(colors).join("', '")}'`;
  return colors[style] ?? host.refuseValue("format", `must be one of: ${known()}`, style);
}

export function styleText(
  format: string | string[],
  text: string,
  options: { validateStream?: boolean; stream?: any } = {},
): string {
  requireString(text, "text");
  let isWanted = true;
  if (requireBoolean(options.validateStream ?? true, "options.validateStream")) {
    const stream = options.stream ?? process.stdout;
    if (!(stream.write ?? stream.pipe ?? stream.getReader ?? stream.getWriter)) {
      host.refuseType("stream", "an instance of ReadableStream, WritableStream, or Stream", stream);
    }
    isWanted = wantsColors(stream);
  }
  const codes = (Array.isArray(format) ? format : [format]).filter((style) => style !== "none").map(codesOf);
  if (!isWanted) return text;
  let [opening, closing] = ["", ""];
  for (const [on, off] of codes) {
    const [start, end] = [`\x1b[${on}m`, `\x1b[${off}m`];
    // A styled piece inside must not end this style. Bold and dim add up, so there the piece's own end is needed too.
    const last = text.endsWith(end) ? end : "";
    text = text.slice(0, text.length - last.length).replaceAll(end, off === 22 ? end + start : start) + last;
    [opening, closing] = [opening + start, end + closing];
  }
  return opening + text + closing;
}

/** Where the control sequence that starts here ends. That is its start if there is none. */
function sequenceEnd(text: string, start: number): number {
  const within = (index: number, least: string, most: string): boolean => text[index] >= least && text[index] <= most;
  let end = start + 1;
  if (text[start] === "\x1b" && text[end] === "]") {
    while (end < text.length && !"\x07\x9c\x1b".includes(text[end])) end++;
    if (text[end] === "\x1b") return text[end + 1] === "\\" ? end + 2 : start;
    return end < text.length ? end + 1 : start;
  }
  if (text[start] === "\x9b" || text[end] === "[") {
    if (text[start] === "\x1b") end++;
    while (within(end, "0", "?")) end++;
  }
  while (within(end, "!", "/")) end++;
  return within(end, "0", "~") ? end + 1 : start;
}

export function stripVTControlCharacters(text: string): string {
  if (!requireString(text, "str").includes("\x1b") && !text.includes("\x9b")) return text;
  let [plain, copied] = ["", 0];
  for (let index = 0; index < text.length; index++) {
    const end = text[index] === "\x1b" || text[index] === "\x9b" ? sequenceEnd(text, index) : index;
    if (end > index) [plain, copied, index] = [plain + text.slice(copied, index), end, end - 1];
  }
  return plain + text.slice(copied);
}
