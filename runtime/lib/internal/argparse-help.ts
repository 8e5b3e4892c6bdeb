// The help of `chadscript/argparse`.

export interface Positional {
  name: string;
  help: string;
}

export interface Command extends Positional {
  group: string;
}

export interface Option extends Positional {
  short: string;
  isFlag: boolean;
  fallback: string;
  /** The commands whose help lists it. With none, every help does. */
  scope: string[];
  choices: string[];
}

interface Page {
  title: string;
  description: string;
  options: Option[];
  positionals: Positional[];
  commands: Command[];
  hasColor: boolean;
}

function entry(heading: string, help: string): string {
  return `  ${heading}\n      ${help}`;
}

function usageOf({ name, short, isFlag }: Option): string {
  return `[${short ? `-${short}` : `--${name}`}${isFlag ? "" : ` <${name}>`}]`;
}

function optionEntry({ name, short, help, fallback, choices }: Option): string {
  const notes =
    (choices.length > 0 ? ` (choices: ${choices.join(", ")})` : "") + (fallback && ` (default: ${fallback})`);
  return entry(`${short && `-${short}, `}--${name}${notes}`, help);
}

function commandBlocks({ commands, hasColor }: Page): string[] {
  const width = Math.max(0, ...commands.map(({ name }) => name.length)) + 2;
  const line = ({ name, help }: Command): string =>
    `  ${hasColor ? `\x1b[36m${name}\x1b[0m` : name}${" ".repeat(width - name.length)}${help}`;
  return [...new Set(commands.map(({ group }) => group))].map((group) => {
    return [`${group || "Commands"}:`, ...commands.filter((command) => command.group === group).map(line)].join("\n");
  });
}

export function helpText(page: Page): string {
  const { title, description, options, positionals, commands } = page;
  const words = [...(commands.length > 0 ? ["<command>"] : []), ...options.map(usageOf)];
  const blocks = [
    `${title}\n${description}`,
    ["Usage:", title, ...words, ...positionals.map(({ name }) => `<${name}>`)].join(" "),
    ...commandBlocks(page),
    ["Options:", ...options.map(optionEntry)].join("\n"),
  ];
  if (positionals.length > 0) {
    blocks.push(["Arguments:", ...positionals.map(({ name, help }) => entry(name, help))].join("\n"));
  }
  const spellings = options.some(({ short }) => short === "h") ? "--help" : "-h, --help";
  return [...blocks, entry(spellings, "Show this help message and exit")].join("\n\n");
}
