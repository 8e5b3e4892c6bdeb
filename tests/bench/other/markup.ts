// Light markup to HTML, by a table of regular expressions.
const RULES: [RegExp, string][] = [
  [/^#{1,3} +(.+)$/gm, "<h>$1</h>"],
  [/\*\*(.+?)\*\*/g, "<b>$1</b>"],
  [/`([^`]+)`/g, "<code>$1</code>"],
  [/\[([^\]]+)\]\((https?:\/\/[^\s)]+)\)/g, '<a href="$2">$1</a>'],
  [/\b[\w.]+@\w+\.(?:com|org)\b/gi, "(hidden)"],
  [/[ \t]{2,}/g, " "],
];

const pages = Array.from({ length: 500 }, (_, page) =>
  Array.from({ length: 20 }, (_, part) =>
    `## Part ${part}\nSee **note ${page}**   and [the guide](https://example.org/${part}), or run \`build --job ${page % 9}\`.\n` +
    `Questions about release ${page}.${part} go to team.${part}@Example.COM before the end of the week.`).join("\n\n"));

let [length, versions] = [0, 0];
for (let round = 0; round < 40; round++) {
  for (const page of pages) {
    const html = RULES.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), page);
    length += html.length;
    for (const [, major] of html.matchAll(/release (\d+)\.\d+/g)) versions += Number(major);
  }
}
console.log(length, versions);
