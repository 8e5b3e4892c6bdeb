// Forms: https://www.rfc-editor.org/rfc/rfc7578

import { host } from "../arguments.ts";
import { type Body, bodyBytesOf, getHeader, type HttpRequest, textOrBytes } from "./messages.ts";

export interface MultipartPart {
  name: string;
  filename: string;
  contentType: string;
  data: Body;
  dataLen: number;
}

/** One parameter of a header such as `form-data; name="a;b"`, or `""`. */
function parameter(header: string, wanted: string): string {
  for (let start = header.indexOf(";") + 1; start > 0;) {
    const equals = header.indexOf("=", start);
    if (equals < 0) break;
    const name = header.slice(start, equals).split(";").at(-1)!.trim().toLowerCase();
    const isQuoted = header[equals + 1] === '"';
    let value = "";
    let at = equals + (isQuoted ? 2 : 1);
    for (; at < header.length && header[at] !== (isQuoted ? '"' : ";"); at++) {
      // Other backslashes are parts of a Windows path.
      if (isQuoted && header[at] === "\\" && header[at + 1] === '"') at++;
      value += header[at];
    }
    if (name === wanted) return isQuoted ? value : value.trim();
    start = header.indexOf(";", at) + 1;
  }
  return "";
}

/** A part that is cut short is left out. */
export function parseMultipart(request: Partial<HttpRequest>): MultipartPart[] {
  const boundary = parameter(request.contentType || getHeader(request.headers, "content-type"), "boundary");
  if (boundary === "") return [];
  const bytes = bodyBytesOf(request);
  // One character for each byte, so that positions in the two agree.
  const text = host.decodeText(bytes, "latin1", 0, bytes.length);
  const delimiter = `\r\n--${boundary}`;
  const find = (from: number): number => {
    let at = text.indexOf(delimiter, from);
    while (at >= 0 && !"\r- \t".includes(text[at + delimiter.length] ?? "\r")) at = text.indexOf(delimiter, at + 1);
    return at;
  };
  const parts: MultipartPart[] = [];
  for (
    let at = text.startsWith(delimiter.slice(2)) ? -2 : find(0);
    at !== -1 && !text.startsWith("--", at + delimiter.length);
  ) {
    const start = at + delimiter.length;
    const blank = text.indexOf("\r\n\r\n", start);
    at = blank < 0 ? -1 : find(blank + 2);
    if (at < 0) break;
    const headers = host.decodeText(bytes, "utf8", start, blank);
    const disposition = getHeader(headers, "content-disposition");
    const content = bytes.slice(blank + 4, at);
    parts.push({
      name: parameter(disposition, "name"),
      filename: parameter(disposition, "filename"),
      contentType: getHeader(headers, "content-type"),
      data: textOrBytes(content),
      dataLen: content.length,
    });
  }
  return parts;
}
