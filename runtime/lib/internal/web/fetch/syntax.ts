// Tokens, header values and media types. No regular expression is used, so a server need not link the matcher.

export function isToken(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const isLetter = (unit | 0x20) >= 0x61 && (unit | 0x20) <= 0x7a;
    if (!isLetter && unit !== 0x2d && !"0123456789!#$%&'*+.^_`|~".includes(text[index])) return false;
  }
  return text.length > 0;
}

function isSpace(unit: number): boolean {
  return unit === 0x20 || unit === 0x09 || unit === 0x0a || unit === 0x0d;
}

/** Unlike `trim`, it knows only HTTP's white space. */
export function trimSpace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** Whether it has no control characters but tabs. */
export function isPrintable(text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if ((unit < 0x20 && unit !== 0x09) || unit === 0x7f || unit > 0xff) return false;
  }
  return true;
}

export function toByteString(value: unknown): string {
  const text = `${value}`;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit <= 0xff) continue;
    const reason = `the character at index ${index} has a value of ${unit} which is greater than 255`;
    throw new TypeError(`Cannot convert argument to a ByteString because ${reason}.`);
  }
  return text;
}

/** The lower-case items of a list such as "gzip, br". */
export function itemsOf(value: string | null): string[] {
  return value === null ? [] : value.toLowerCase().split(",").map(trimSpace);
}

/** The `; name=value` pairs after a first item. In a form's file names, a backslash stands for itself. */
export function parseParameters(text: string, hasEscapes: boolean): Map<string, string> {
  const parameters = new Map<string, string>();
  const until = (stops: string): string => {
    const start = at;
    while (at < text.length && !stops.includes(text[at])) at++;
    return text.slice(start, at);
  };
  let at = 0;
  for (until(";"); at++ < text.length; until(";")) {
    const name = until(";=").trimStart().toLowerCase();
    if (text[at] !== "=") continue;
    const isQuoted = text[++at] === '"';
    let value = isQuoted ? "" : until(";").trimEnd();
    if (isQuoted) {
      for (at++; at < text.length && text[at] !== '"'; at++) {
        value += hasEscapes && text[at] === "\\" && at + 1 < text.length ? text[++at] : text[at];
      }
    }
    if ((isQuoted || value !== "") && isToken(name) && !parameters.has(name)) parameters.set(name, value);
  }
  return parameters;
}

export interface MediaType {
  essence: string;
  parameters: Map<string, string>;
}

/** https://mimesniff.spec.whatwg.org/#parse-a-mime-type */
export function parseMediaType(text: string | null): MediaType | undefined {
  if (text === null) return undefined;
  const essence = trimSpace(text.split(";", 1)[0]).toLowerCase();
  const halves = essence.split("/");
  return halves.length === 2 && halves.every(isToken)
    ? { essence, parameters: parseParameters(text, true) }
    : undefined;
}

export function mediaTypeText({ essence, parameters }: MediaType): string {
  let text = essence;
  for (const [name, value] of parameters) {
    text += `;${name}=${isToken(value) ? value : `"${value.replaceAll("\\", "\\\\").replaceAll('"', '\\"')}"`}`;
  }
  return text;
}

/** From a text of single bytes to another. */
export function percentDecode(text: string): string {
  const hex = "0123456789abcdefABCDEF";
  const decode = (piece: string): string =>
    piece.length >= 2 && hex.includes(piece[0]) && hex.includes(piece[1])
      ? String.fromCharCode(parseInt(piece.slice(0, 2), 16)) + piece.slice(2)
      : `%${piece}`;
  return text
    .split("%")
    .map((piece, index) => (index === 0 ? piece : decode(piece)))
    .join("");
}
