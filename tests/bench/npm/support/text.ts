// Seeded text for the benchmarks, so that every run does the same work.

const WORDS: string[] = (
  "river stone lantern meadow copper signal harbour winter engine garden ledger thunder violet anchor compass " +
  "orchard pebble canvas marble cinder willow timber velvet summit prairie beacon glacier saddle walnut ember"
).split(" ");

let state = 20_240_607;

export function below(end: number): number {
  state = (Math.imul(state, 1_103_515_245) + 12_345) >>> 0;
  return (state >>> 8) % end;
}

export function word(): string {
  return WORDS[below(WORDS.length)];
}

export function words(count: number): string {
  return Array.from({ length: count }, word).join(" ");
}

export function checksum(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}
