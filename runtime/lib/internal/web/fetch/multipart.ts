// `multipart/form-data`, both ways: https://www.rfc-editor.org/rfc/rfc7578

import { host } from "../../arguments.ts";
import { blobBytes, File, withLineEnds } from "../blob.ts";
import { type Bytes, decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, joinBytes, withoutBom } from "../bytes.ts";
import type { Entry } from "../form-data.ts";
import { parseParameters, percentDecode, trimSpace } from "./syntax.ts";

function escapeName(name: string): string {
  return name.replaceAll("\n", "%0A").replaceAll("\r", "%0D").replaceAll('"', "%22");
}

function unescapeName(name: string): string {
  return decodeUtf8(encodeLatin1(name)).replaceAll("%0A", "\n").replaceAll("%0D", "\r").replaceAll("%22", '"');
}

/** One that no content holds, so that content cannot add fields. */
function boundaryFor(contents: Bytes[]): string {
  for (;;) {
    const boundary = `----formdata-chad-${`${Math.floor(Math.random() * 1e14)}`.padStart(14, "0")}`;
    if (!contents.some((content) => decodeLatin1(content).includes(boundary))) return boundary;
  }
}

export function encodeMultipart(entries: Entry[]): { bytes: Bytes; type: string } {
  const contents = entries.map(([, value]) => blobBytes(value) ?? encodeUtf8(withLineEnds(value as string, "\r\n")));
  const boundary = boundaryFor(contents);
  const parts = entries.flatMap(([name, value], index) => {
    let head = `--${boundary}\r\nContent-Disposition: form-data; name="${escapeName(withLineEnds(name, "\r\n"))}"`;
    if (typeof value !== "string") {
      head += `; filename="${escapeName(value.name)}"\r\nContent-Type: ${value.type || "application/octet-stream"}`;
    }
    return [encodeUtf8(`${head}\r\n\r\n`), contents[index], encodeUtf8("\r\n")];
  });
  const bytes = joinBytes([...parts, encodeUtf8(`--${boundary}--\r\n`)]);
  return { bytes, type: `multipart/form-data; boundary=${boundary}` };
}

function refuse(reason: string): never {
  throw new TypeError("Failed to parse body as FormData.", { cause: new TypeError(reason) });
}

function parsePart(head: string, raw: Bytes): Entry {
  const headers = new Map<string, string>();
  for (const line of head.split("\r\n")) {
    const colon = line.indexOf(":");
    if (colon < 0) refuse("expected :");
    headers.set(trimSpace(line.slice(0, colon)).toLowerCase(), trimSpace(line.slice(colon + 1)));
  }
  const parameters = parseParameters(headers.get("content-disposition") ?? "", false);
  const name = unescapeName(parameters.get("name") ?? refuse("header name is null"));
  const extended = parameters.get("filename*")?.split("'")[2];
  const filename = extended === undefined ? parameters.get("filename") : percentDecode(extended);
  const isBase64 = headers.get("content-transfer-encoding")?.toLowerCase() === "base64";
  const content = isBase64 ? host.encodeText(decodeLatin1(raw), "base64") : raw;
  if (filename === undefined) return [name, withoutBom(decodeUtf8(content))];
  return [name, new File([content], unescapeName(filename), { type: headers.get("content-type") ?? "text/plain" })];
}

export function parseMultipart(bytes: Bytes, boundary: string | undefined): Entry[] {
  if (boundary === undefined) refuse("missing boundary in content-type header");
  // One character for each byte, so positions in it are positions in the bytes.
  const text = decodeLatin1(bytes);
  const delimiter = `\r\n--${boundary}`;
  const entries: Entry[] = [];
  let at = text.indexOf(`--${boundary}`);
  if (at < 0) refuse("no boundary found in multipart body");
  for (at += boundary.length + 2; !text.startsWith("--", at);) {
    if (!text.startsWith("\r\n", at)) refuse("expected CRLF");
    const headEnd = text.indexOf("\r\n\r\n", at);
    const end = headEnd < 0 ? -1 : text.indexOf(delimiter, headEnd + 2);
    if (end < 0) refuse("expected boundary after body");
    entries.push(parsePart(text.slice(at + 2, headEnd), bytes.subarray(headEnd + 4, end)));
    at = end + delimiter.length;
  }
  return entries;
}
