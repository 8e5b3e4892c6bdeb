import { Buffer } from "../../internal/buffer/typed.ts";

type Source = AsyncIterable<any>;

export async function buffer(source: Source): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  for await (const chunk of source) {
    if (ArrayBuffer.isView(chunk)) parts.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    else parts.push(chunk instanceof ArrayBuffer ? new Uint8Array(chunk) : Buffer.from(`${chunk}`));
  }
  return Buffer.concat(parts);
}

export async function bytes(source: Source): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await buffer(source));
}

export async function arrayBuffer(source: Source): Promise<ArrayBuffer> {
  return (await bytes(source)).buffer;
}

export async function blob(source: Source): Promise<Blob> {
  const parts = [];
  for await (const chunk of source) parts.push(chunk);
  return new Blob(parts);
}

export async function text(source: Source): Promise<string> {
  const decoder = new TextDecoder();
  let all = "";
  for await (const chunk of source) all += typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true });
  return all + decoder.decode();
}

export async function json(source: Source): Promise<unknown> {
  return JSON.parse(await text(source));
}

export default { arrayBuffer, blob, buffer, bytes, text, json };
