// The blobs that have a `blob:` URL. `URL` uses it, and so it must not import `Blob`.

import { host } from "../arguments.ts";
import type { Blob } from "./blob.ts";

/** Set by `Blob`. */
export const blobs: { isBlob(value: unknown): boolean } = { isBlob: () => false };

let registered: Map<string, Blob> | undefined;

/** The URL means nothing outside this program, so it need not be hard to guess. */
export function createObjectURL(blob: unknown): string {
  if (!blobs.isBlob(blob)) host.refuseType("obj", "an instance of Blob", blob);
  const digits = (count: number): string =>
    Array.from({ length: count }, () => "0123456789abcdef"[Math.floor(Math.random() * 16)]).join("");
  const url = `blob:nodedata:${digits(8)}-${digits(4)}-4${digits(3)}-8${digits(3)}-${digits(12)}`;
  (registered ??= new Map()).set(url, blob as Blob);
  return url;
}

export function revokeObjectURL(url: unknown): void {
  registered?.delete(`${url}`);
}

export function resolveObjectURL(url: unknown): Blob | undefined {
  const blob = registered?.get(`${url}`.split("#")[0]);
  return blob?.slice(0, blob.size, blob.type);
}
