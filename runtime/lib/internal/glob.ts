// Glob patterns, with braces, classes and groups such as `@(a|b)`. As in Node, a backslash is a slash and no escape.

import { host } from "./arguments.ts";

/** `**`, a name with nothing special in it, or a test of a name. */
export type Segment = typeof ANY_FOLDERS | string | RegExp;

export const ANY_FOLDERS = null;
const MAX_ALTERNATIVES = 100_000;

/** The parts between the bracket at `start` and its partner, and where that one is. */
function splitGroup(text: string, start: number, close: string, separator: string): [string[], number] | undefined {
  const parts: string[] = [];
  for (let at = start + 1, from = at, depth = 0; at < text.length; at++) {
    if (depth === 0 && (text[at] === separator || text[at] === close)) {
      parts.push(text.slice(from, at));
      from = at + 1;
      if (text[at] === close) return [parts, at];
    } else {
      depth += Number(text[at] === text[start]) - Number(text[at] === close);
    }
  }
  return undefined;
}

/** Such as `1..9`, `08..12..2` or `a..f`. */
function expandRange(text: string): string[] | undefined {
  const found = /^(?:(-?\d+)\.\.(-?\d+)|([a-z])\.\.([a-z]))(?:\.\.(-?\d+))?$/i.exec(text);
  if (!found) return undefined;
  const isNumeric = found[1] !== undefined;
  const [first, last] = isNumeric ? [+found[1], +found[2]] : [found[3].charCodeAt(0), found[4].charCodeAt(0)];
  const step = (Math.abs(+found[5]) || 1) * (last < first ? -1 : 1);
  const width = /(^|\.\.)0\d/.test(text) ? Math.max(found[1].length, found[2].length) : 0;
  const show = (value: number): string => (isNumeric ? `${value}`.padStart(width, "0") : String.fromCharCode(value));
  const length = Math.min(Math.floor((last - first) / step) + 1, MAX_ALTERNATIVES + 1);
  return Array.from({ length }, (_, index) => show(first + index * step));
}

function expandBraces(text: string, into: string[]): string[] {
  for (let start = text.indexOf("{"); start >= 0; start = text.indexOf("{", start + 1)) {
    const [parts, end] = splitGroup(text, start, "}", ",") ?? [[""], 0];
    const choices = parts.length > 1 ? parts : expandRange(parts[0]);
    if (choices === undefined) continue;
    for (const choice of choices) expandBraces(text.slice(0, start) + choice + text.slice(end + 1), into);
    return into;
  }
  if (into.push(text) > MAX_ALTERNATIVES) host.refuseValue("pattern", "has more than 100000 alternatives", text);
  return into;
}

const NAMED_CLASSES: Record<string, string> = {
  alnum: "a-zA-Z0-9",
  alpha: "a-zA-Z",
  blank: " \\t",
  digit: "0-9",
  lower: "a-z",
  punct: "!-/:-@\\[-`{-~",
  space: "\\s",
  upper: "A-Z",
  word: "\\w",
  xdigit: "0-9a-fA-F",
};

/** `after` is what must follow the text, which a negated group has to know. */
function translate(text: string, after: string): string {
  let source = "";
  for (let at = 0; at < text.length; at++) {
    const letter = text[at];
    const group = "?*+@!".includes(letter) && text[at + 1] === "(" ? splitGroup(text, at + 1, ")", "|") : undefined;
    const set = letter === "[" ? /^\[([!^]?)(\]?(?:\[:\w+:\]|[^\]])*)\]/.exec(text.slice(at)) : null;
    if (group) {
      const rest = translate(text.slice(group[1] + 1), after);
      const choices = `(?:${group[0].map((choice) => translate(choice, rest + after)).join("|")})`;
      return source + (letter === "!" ? `(?!${choices}${rest}${after})[^]*` : choices + letter.replace("@", "")) + rest;
    }
    if (set?.[2]) {
      const spell = (mark: string, name?: string): string => (name ? (NAMED_CLASSES[name] ?? "") : `\\${mark}`);
      source += `[${set[1] && "^"}${set[2].replace(/\[:(\w+):\]|[[\]^]/g, spell)}]`;
      at += set[0].length - 1;
    } else if (letter !== "*") {
      source += letter === "?" ? "[^]" : letter.replace(/[$()+.[\]^{|}]/, "\\$&");
    } else if (!source.endsWith("[^]*")) {
      source += "[^]*";
    }
  }
  return source;
}

function segmentOf(text: string): Segment {
  if (text === "**") return ANY_FOLDERS;
  if (!/[*?]|\[.+\]|[+@!]\(.*\)/.test(text)) return text;
  // A name that starts with a dot is found only by a pattern that has the dot.
  const guard = /^(\.|\[\.\]|[?*+@]\((.*\|)?\.)/.test(text) ? "" : "(?!\\.)";
  try {
    return new RegExp(`^${guard}${translate(text, "$")}$`, process.platform === "darwin" ? "i" : "");
  } catch {
    // A range that runs backwards, as in `[z-a]`, matches nothing.
    return /(?!)/;
  }
}

/** The segments of each alternative. The first of an absolute pattern is empty, as is the last after a final slash. */
export function parseGlob(pattern: string): Segment[][] {
  return expandBraces(pattern.replaceAll("\\", "/"), []).map((choice) => choice.split(/\/+/).map(segmentOf));
}

export function matchesName(segment: Segment, name: string): boolean {
  if (segment === ANY_FOLDERS) return !name.startsWith(".");
  return typeof segment === "string" ? segment === name : name !== "" && segment.test(name);
}

export function matchesSegments(segments: Segment[], names: string[]): boolean {
  // How many names each way of matching has used so far.
  let used = new Set([0]);
  for (const [index, segment] of segments.entries()) {
    const next = new Set(segment === ANY_FOLDERS && index < segments.length - 1 ? used : []);
    for (const start of used) {
      for (let at = start; at < names.length && matchesName(segment, names[at]); at++) {
        next.add(at + 1);
        if (segment !== ANY_FOLDERS) break;
      }
    }
    used = next;
  }
  return used.has(names.length) || (names.at(-1) === "" && used.has(names.length - 1));
}
