// Prints compiler/frontend/src/graph/node-surface.txt: the modules of the Node that runs it, with their members, and its
// globals that are not part of the language.
const { builtinModules } = require("node:module");
const { runInNewContext } = require("node:vm");

console.log(`# format 1: the public modules and members of Node ${process.version}, from scripts/node-surface.cjs`);
for (const name of builtinModules.filter((name) => !name.startsWith("_")).map((name) => name.replace("node:", "")).sort()) {
  const members = Object.keys(require(`node:${name}`)).filter((member) => !member.startsWith("_"));
  console.log([name, ...members.sort()].join(" "));
}
const standard = runInNewContext("Object.getOwnPropertyNames(globalThis)");
const globals = Object.getOwnPropertyNames(globalThis).filter((name) => !standard.includes(name));
console.log(["globalThis", "console", "WebAssembly", ...globals].join(" "));
