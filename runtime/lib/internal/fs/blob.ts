import type { Path } from "../bindings.ts";
import { readWhole } from "./transfers.ts";

/** The file is read at once, so later changes to it do not matter. */
export async function openAsBlob(path: Path, options?: { type?: string }): Promise<Blob> {
  return new Blob([await readWhole(path, undefined)], options);
}
