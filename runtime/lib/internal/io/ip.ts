// IP addresses as text. No regular expression is used, so a server need not link the matcher.

function isDigits(text: string, alphabet: string, most: number): boolean {
  if (text.length === 0 || text.length > most) return false;
  for (let index = 0; index < text.length; index++) if (!alphabet.includes(text[index])) return false;
  return true;
}

/** The four bytes. */
export function parseIPv4(text: string): number[] | undefined {
  const parts = text.split(".");
  const isByte = (part: string): boolean => isDigits(part, "0123456789", 3) && `${+part & 255}` === part;
  return parts.length === 4 && parts.every(isByte) ? parts.map(Number) : undefined;
}

function parseGroups(text: string, mayEndInIPv4: boolean): number[] | undefined {
  const groups: number[] = [];
  const parts = text === "" ? [] : text.split(":");
  for (let index = 0; index < parts.length; index++) {
    const bytes = mayEndInIPv4 && index === parts.length - 1 ? parseIPv4(parts[index]) : undefined;
    if (bytes) groups.push(bytes[0] * 256 + bytes[1], bytes[2] * 256 + bytes[3]);
    else if (isDigits(parts[index], "0123456789abcdefABCDEF", 4)) groups.push(parseInt(parts[index], 16));
    else return undefined;
  }
  return groups;
}

/** The eight groups. A zone is allowed, and dropped. */
export function parseIPv6(text: string): number[] | undefined {
  const [address, zone, extra] = text.split("%");
  const zoneAlphabet = "0123456789abcdefghijklmnopqrstuvwxyz-.:";
  if (extra !== undefined || (zone !== undefined && !isDigits(zone.toLowerCase(), zoneAlphabet, Infinity))) return;
  const halves = address.split("::");
  const head = parseGroups(halves[0], halves.length === 1);
  if (halves.length === 1) return head?.length === 8 ? head : undefined;
  const tail = parseGroups(halves[1], true);
  if (halves.length > 2 || !head || !tail || head.length + tail.length > 7) return undefined;
  while (head.length + tail.length < 8) head.push(0);
  return head.concat(tail);
}

export function isIPv4(text: unknown): boolean {
  return parseIPv4(`${text}`) !== undefined;
}

export function isIPv6(text: unknown): boolean {
  return parseIPv6(`${text}`) !== undefined;
}

export function isIP(text: unknown): 0 | 4 | 6 {
  return isIPv4(text) ? 4 : isIPv6(text) ? 6 : 0;
}
