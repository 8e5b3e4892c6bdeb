// https://mimesniff.spec.whatwg.org/#mime-type-representation

import { coded } from "../errors.ts";

const isBlank = (character: string): boolean => " \t\r\n".includes(character);
const isTokenCharacter = (character: string): boolean =>
  character > " " && character < "\x7f" && !'"(),/:;<=>?@[\\]{}'.includes(character);
const isValueCharacter = (character: string): boolean =>
  character === "\t" || (character >= " " && character <= "\xff" && character !== "\x7f");
const isToken = (text: string): boolean => text !== "" && text.split("").every(isTokenCharacter);

function refuse(part: string, whole: string, index: number): never {
  const text = `The MIME syntax for a ${part} in "${whole}" is invalid${index < 0 ? "" : ` at ${index}`}`;
  throw coded(TypeError, "ERR_INVALID_MIME_SYNTAX", text);
}

function requireToken(text: string, part: string, whole: string = text): string {
  const index = text.split("").findIndex((character) => !isTokenCharacter(character));
  return isToken(text) ? text.toLowerCase() : refuse(part, whole, index);
}

function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && isBlank(text[end - 1])) end--;
  return text.slice(0, end);
}

export class MIMEParams {
  #values = new Map<string, string>();

  delete(name: string): void {
    this.#values.delete(name);
  }

  get(name: string): string | null {
    return this.#values.get(name) ?? null;
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  set(name: string, value: string): void {
    requireToken(`${name}`, "parameter name");
    const index = `${value}`.split("").findIndex((character) => !isValueCharacter(character));
    if (index >= 0) refuse("parameter value", value, index);
    this.#values.set(`${name}`, `${value}`);
  }

  entries(): IterableIterator<[string, string]> {
    return this.#values.entries();
  }

  keys(): IterableIterator<string> {
    return this.#values.keys();
  }

  values(): IterableIterator<string> {
    return this.#values.values();
  }

  [Symbol.iterator](): IterableIterator<[string, string]> {
    return this.#values.entries();
  }

  toString(): string {
    const quote = (value: string): string => `"${value.replaceAll("\\", "\\\\").replaceAll('"', '\\"')}"`;
    return Array.from(this.#values, ([name, value]) => `${name}=${isToken(value) ? value : quote(value)}`).join(";");
  }

  toJSON(): string {
    return this.toString();
  }
}

/** `text` starts at a semicolon. What is malformed or repeated is left out. */
function readParameters(text: string, params: MIMEParams): void {
  let at = 0;
  const takeUntil = (marks: string): string => {
    const start = at;
    while (at < text.length && !marks.includes(text[at])) at++;
    return text.slice(start, at);
  };
  while (++at < text.length) {
    while (isBlank(text[at])) at++;
    const name = takeUntil(";=").toLowerCase();
    if (text[at] !== "=") continue;
    const isQuoted = text[++at] === '"';
    let value = "";
    if (isQuoted) {
      for (at++; at < text.length && text[at] !== '"'; at++) {
        value += text[at] === "\\" && at + 1 < text.length ? text[++at] : text[at];
      }
    }
    const rest = trimEnd(takeUntil(";"));
    if (!isQuoted) value = rest;
    const isValid = (isQuoted || value !== "") && isToken(name) && value.split("").every(isValueCharacter);
    if (isValid && !params.has(name)) params.set(name, value);
  }
}

export class MIMEType {
  #type: string;
  #subtype: string;
  #params = new MIMEParams();

  constructor(input: string) {
    const text = `${input}`;
    const slash = text.indexOf("/");
    if (slash < 0) refuse("type", text, -1);
    const end = (text.indexOf(";", slash) + 1 || text.length + 1) - 1;
    this.#type = requireToken(text.slice(0, slash).trimStart(), "type", text);
    this.#subtype = requireToken(trimEnd(text.slice(slash + 1, end)), "subtype", text);
    readParameters(trimEnd(text.slice(end)), this.#params);
  }

  get type(): string {
    return this.#type;
  }

  set type(value: string) {
    this.#type = requireToken(`${value}`, "type");
  }

  get subtype(): string {
    return this.#subtype;
  }

  set subtype(value: string) {
    this.#subtype = requireToken(`${value}`, "subtype");
  }

  get essence(): string {
    return `${this.#type}/${this.#subtype}`;
  }

  get params(): MIMEParams {
    return this.#params;
  }

  toString(): string {
    const params = this.#params.toString();
    return params === "" ? this.essence : `${this.essence};${params}`;
  }

  toJSON(): string {
    return this.toString();
  }
}
