// Renders a long Markdown document.
import { marked } from "marked";
import { below, checksum, word, words } from "./support/text.ts";

function sentence(): string {
  const marks = [`*${words(2)}*`, `**${word()}**`, `\`${word()}()\``, `[${words(2)}](/${word()}.html)`, `${word()} & <b>`];
  return `${words(3 + below(6))} ${marks[below(marks.length)]} ${words(2 + below(8))}.`;
}

function lines(count: number, line: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => line(index)).join("\n");
}

function block(): string {
  switch (below(9)) {
    case 0:
      return `${"#".repeat(1 + below(4))} ${words(4)}`;
    case 1:
      return lines(5, (index) => `${index % 3 === 2 ? "  " : ""}- ${sentence()}`);
    case 2:
      return `\`\`\`js\n${lines(6, () => `const ${word()} = ${word()}(${below(99)}) < 3;`)}\n\`\`\``;
    case 3:
      return `| Name | Count |\n|---|--:|\n${lines(5, () => `| ${words(2)} | ${below(1000)} |`)}`;
    case 4:
      return lines(3, () => `> ${sentence()}`);
    default:
      return lines(4, sentence);
  }
}

const html = marked.parse(Array.from({ length: 12_000 }, block).join("\n\n"), { async: false });
console.log(html.length, checksum(html));
