import { parse } from "acorn";
import { XMLBuilder, XMLParser } from "fast-xml-parser";
import MarkdownIt from "markdown-it";
import Mustache from "mustache";
import Papa from "papaparse";
import postcss from "postcss";

console.log(JSON.stringify(parse("class A { #b = /c/v; async *d(...e) { yield `${e?.[0] ?? 1_0}`; } }", { ecmaVersion: 2025 })));
try {
  parse("let a;\nlet a;", { ecmaVersion: 2025 });
} catch (error) {
  console.log(String(error));
}

const xml = new XMLParser({ ignoreAttributes: false }).parse('<shop open="yes"><item>1.5</item><item><![CDATA[<b>]]></item><name>A &amp; B</name></shop>');
console.log(JSON.stringify(xml), new XMLBuilder({ ignoreAttributes: false, format: true }).build(xml));

const markdown = '# "Title"\n\n- *one* &copy; www.example.com\n- [two](/ü "t")\n\n| a | b |\n|:-|-:|\n| 1 | `2` |\n';
console.log(new MarkdownIt({ linkify: true, typographer: true }).render(markdown));

console.log(Mustache.render("{{#rows}}{{>row}}{{/rows}}{{^none}}end{{/none}}", { rows: [{ name: "<a>" }, { name: "b" }] }, { row: "{{name}}={{{name}}};" }));

const table = Papa.parse('name,size\r\n"a, ""b""",1.5\r\nc,true,extra', { header: true, dynamicTyping: true });
console.log(table.data, table.errors, JSON.stringify(Papa.unparse([{ a: "x\ny", b: 2 }])));

const toRem: postcss.Plugin = {
  postcssPlugin: "rem",
  Declaration(declaration) {
    declaration.value = declaration.value.replace(/(\d+)px/g, (_, size) => `${size / 16}rem`);
  },
};
console.log((await postcss([toRem]).process("@media print { a { margin: 8px 24px } } /* end */", { from: "in.css", to: "out.css", map: { inline: true } })).css);
