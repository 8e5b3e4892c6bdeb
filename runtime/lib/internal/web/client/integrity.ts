// https://www.w3.org/TR/SRI/

import { natives } from "../../crypto/binding.ts";
import { digestOf, findHash } from "../../crypto/hashes.ts";

const STRONGEST_FIRST = ["sha512", "sha384", "sha256"];

/** From "sha256-DIGEST?options", in either alphabet, to the digest in base64url. */
function digestIn(item: string): string {
  const digest = item.slice(item.indexOf("-") + 1).split("?")[0];
  return digest.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Only the strongest algorithm that is named counts. If none is known, anything matches. */
export function matchesIntegrity(bytes: Uint8Array, metadata: string): boolean {
  const items = metadata.replaceAll("\t", " ").replaceAll("\n", " ").split(" ");
  for (const algorithm of STRONGEST_FIRST) {
    const named = items.filter((item) => item.toLowerCase().startsWith(`${algorithm}-`));
    if (named.length === 0) continue;
    return named.map(digestIn).includes(digestOf(natives.openHash(findHash(algorithm)), bytes, "base64url"));
  }
  return true;
}
