/**
 * Whether the whole path fits the pattern. `*` and `?` stop at a slash, and `**` does not. As a whole segment, `**` also
 * stands for no folder at all. The time is at most the product of the two lengths.
 */
export function match(pattern: string, path: string): boolean {
  const [marks, characters] = [[...pattern], [...path]];
  // Whether the pattern so far fits the path's first so many characters.
  let fits = [true, ...characters.map(() => false)];
  for (let at = 0; at < marks.length; at++) {
    const [mark, start] = [marks[at], at];
    while (mark === "*" && marks[at + 1] === "*") at++;
    const isDeep = at > start;
    const next = [mark === "*" && fits[0]];
    characters.forEach((character, index) => {
      const isTaken = isDeep || character !== "/";
      if (mark === "*") next.push(fits[index + 1] || (next[index] && isTaken));
      else next.push(fits[index] && (mark === "?" ? isTaken : mark === character));
    });
    if (isDeep && marks[at + 1] === "/" && (start === 0 || marks[start - 1] === "/")) {
      fits = fits.map((fitted, index) => fitted || (characters[index - 1] === "/" && next[index - 1]));
      at++;
    } else {
      fits = next;
    }
  }
  return fits[characters.length];
}
