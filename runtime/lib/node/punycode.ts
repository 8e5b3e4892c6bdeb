// https://www.rfc-editor.org/rfc/rfc3492

const DIGITS = "abcdefghijklmnopqrstuvwxyz0123456789";

const threshold = (place: number, bias: number): number => Math.min(Math.max(place - bias, 1), 26);

function adapt(delta: number, count: number, isFirst: boolean): number {
  delta = Math.floor(delta / (isFirst ? 700 : 2));
  delta += Math.floor(delta / count);
  let place = 0;
  for (; delta > 455; place += 36) delta = Math.floor(delta / 35);
  return place + Math.floor((36 * delta) / (delta + 38));
}

export const ucs2 = {
  decode: (text: string): number[] => Array.from(text, (character) => character.codePointAt(0)!),
  encode: (points: number[]): string => points.map((point) => String.fromCodePoint(point)).join(""),
};

export function encode(text: string): string {
  const points = ucs2.decode(text);
  let output = ucs2.encode(points.filter((point) => point < 128));
  const basic = output.length;
  if (basic > 0) output += "-";
  let [previous, delta, bias, done] = [128, 0, 72, basic];
  for (const next of [...new Set(points)].filter((point) => point >= 128).sort((one, other) => one - other)) {
    delta += (next - previous) * (done + 1);
    for (const point of points) {
      if (point < next) delta++;
      if (point !== next) continue;
      let rest = delta;
      for (let place = 36; rest >= threshold(place, bias); place += 36) {
        const least = threshold(place, bias);
        output += DIGITS[least + ((rest - least) % (36 - least))];
        rest = Math.floor((rest - least) / (36 - least));
      }
      output += DIGITS[rest];
      [bias, delta, done] = [adapt(delta, done + 1, done === basic), 0, done + 1];
    }
    [delta, previous] = [delta + 1, next + 1];
  }
  return output;
}

export function decode(text: string): string {
  const split = Math.max(text.lastIndexOf("-"), 0);
  const points = ucs2.decode(text.slice(0, split));
  if (points.some((point) => point >= 128)) throw new RangeError("Illegal input >= 0x80 (not a basic code point)");
  let [point, index, bias] = [128, 0, 72];
  for (let at = split > 0 ? split + 1 : 0; at < text.length; index++) {
    const before = index;
    for (let place = 36, weight = 1; ; weight *= 36 - threshold(place, bias), place += 36) {
      const digit = at < text.length ? DIGITS.indexOf(text[at++].toLowerCase()) : -1;
      if (digit < 0) throw new RangeError("Invalid input");
      index += digit * weight;
      if (index >= 2 ** 31) throw new RangeError("Overflow: input needs wider integers to process");
      if (digit < threshold(place, bias)) break;
    }
    bias = adapt(index - before, points.length + 1, before === 0);
    point += Math.floor(index / (points.length + 1));
    index %= points.length + 1;
    points.splice(index, 0, point);
  }
  return ucs2.encode(points);
}

/** Of an e-mail address, only the domain is converted. */
function mapLabels(address: string, convert: (label: string) => string): string {
  const start = address.indexOf("@") + 1;
  const domain = Array.from(address.slice(start), (character) =>
    "\u3002\uff0e\uff61".includes(character) ? "." : character,
  );
  return address.slice(0, start) + domain.join("").split(".").map(convert).join(".");
}

export function toASCII(address: string): string {
  return mapLabels(address, (label) =>
    ucs2.decode(label).some((point) => point > 127) ? `xn--${encode(label)}` : label,
  );
}

export function toUnicode(address: string): string {
  return mapLabels(address, (label) => (label.startsWith("xn--") ? decode(label.slice(4).toLowerCase()) : label));
}

/** The release whose behaviour Node has. */
export const version = "2.1.0";

export default { version, ucs2, decode, encode, toASCII, toUnicode };
