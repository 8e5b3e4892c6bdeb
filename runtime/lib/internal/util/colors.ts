// The codes that switch each of a terminal's styles on and off.

export const colors: Record<string, [on: number, off: number]> = Object.assign(Object.create(null), {
  reset: [0, 0],
  bold: [1, 22],
  dim: [2, 22],
  italic: [3, 23],
  underline: [4, 24],
  blink: [5, 25],
  inverse: [7, 27],
  hidden: [8, 28],
  strikethrough: [9, 29],
  doubleunderline: [21, 24],
});

function addHues(first: number, isBright: boolean): void {
  const isBackground = first === 40 || first === 100;
  ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"].forEach((hue, index) => {
    const name = !isBright ? hue : index === 0 ? "gray" : `${hue}Bright`;
    colors[isBackground ? `bg${name[0].toUpperCase()}${name.slice(1)}` : name] = [
      first + index,
      isBackground ? 49 : 39,
    ];
  });
}

addHues(30, false);
addHues(40, false);
colors.framed = [51, 54];
colors.overlined = [53, 55];
addHues(90, true);
addHues(100, true);

for (const [name, ...aliases] of [
  ["gray", "grey", "blackBright"],
  ["bgGray", "bgGrey", "bgBlackBright"],
  ["dim", "faint"],
  ["strikethrough", "crossedout", "strikeThrough", "crossedOut"],
  ["hidden", "conceal"],
  ["inverse", "swapColors", "swapcolors"],
  ["doubleunderline", "doubleUnderline"],
]) {
  for (const alias of aliases) Object.defineProperty(colors, alias, { value: colors[name], writable: true });
}
