// LZW coding of a text and back, with a Map of strings.
const SYLLABLES: string[] = ["ka", "lo", "mir", "sen", "tu", "va", "rek", "ion", " ", " ", ". "];

function encode(text: string): number[] {
  const codes = new Map<string, number>();
  for (let code = 0; code < 128; code++) codes.set(String.fromCharCode(code), code);
  const output: number[] = [];
  let phrase = "";
  for (const letter of text) {
    if (codes.has(phrase + letter)) {
      phrase += letter;
    } else {
      output.push(codes.get(phrase)!);
      codes.set(phrase + letter, codes.size);
      phrase = letter;
    }
  }
  return [...output, codes.get(phrase)!];
}

function decode(codes: number[]): string {
  const phrases = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
  let previous = phrases[codes[0]];
  const parts = [previous];
  for (const code of codes.slice(1)) {
    const phrase = phrases[code] ?? previous + previous[0];
    parts.push(phrase);
    phrases.push(previous + phrase[0]);
    previous = phrase;
  }
  return parts.join("");
}

let seed = 11, codeCount = 0;
for (let page = 0; page < 100; page++) {
  const text = Array.from({ length: 40_000 }, () => SYLLABLES[(seed = (seed * 16807) % 2147483647) % SYLLABLES.length]).join("");
  const codes = encode(text);
  if (decode(codes) !== text) throw new Error(`page ${page} did not come back`);
  codeCount += codes.length;
}
console.log(codeCount);
