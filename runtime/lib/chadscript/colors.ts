function styled(code: number): (text: string) => string {
  return (text) => `\x1b[${code}m${text}\x1b[0m`;
}

export const bold = styled(1);
export const dim = styled(2);
export const italic = styled(3);
export const underline = styled(4);
export const strikethrough = styled(9);
export const red = styled(31);
export const green = styled(32);
export const yellow = styled(33);
export const blue = styled(34);
export const magenta = styled(35);
export const cyan = styled(36);
export const white = styled(37);
export const gray = styled(90);
export const bgRed = styled(41);
export const bgGreen = styled(42);
export const bgYellow = styled(43);
export const bgBlue = styled(44);
export const bgMagenta = styled(45);
export const bgCyan = styled(46);
export const bgWhite = styled(47);

/** Removes the control sequences that begin with `ESC [`. */
export function stripAnsi(text: string): string {
  const [first, ...rest] = text.split("\x1b[");
  const withoutSequence = (part: string): string => {
    let end = 0;
    while (part[end] >= " " && part[end] <= "?") end++;
    return part[end] >= "@" && part[end] <= "~" ? part.slice(end + 1) : `\x1b[${part}`;
  };
  return first + rest.map(withoutSequence).join("");
}
