import { type Command, helpText, type Option, type Positional } from "../internal/argparse-help.ts";

export class ArgumentParser {
  readonly #program: string;
  readonly #description: string;
  readonly #options: Option[] = [];
  readonly #positionals: Positional[] = [];
  readonly #commands: Command[] = [];
  #hasColor = false;

  #values = new Map<string, string | true>();
  #words: string[] = [];
  #rest: string[] = [];
  #command = "";

  constructor(program: string, description: string) {
    this.#program = program;
    this.#description = description;
  }

  addFlag(name: string, short: string, help: string): void {
    this.addScopedFlag(name, short, help, "");
  }

  addOption(name: string, short: string, help: string, fallback: string = ""): void {
    this.addScopedOption(name, short, help, fallback, "");
  }

  addScopedFlag(name: string, short: string, help: string, scope: string): void {
    this.#options.push({ name, short, help, isFlag: true, fallback: "", scope: namesIn(scope), choices: [] });
  }

  addScopedOption(name: string, short: string, help: string, fallback: string, scope: string): void {
    this.addScopedOptionWithChoices(name, short, help, fallback, scope, []);
  }

  addScopedOptionWithChoices(
    name: string,
    short: string,
    help: string,
    fallback: string,
    scope: string,
    choices: string[],
  ): void {
    this.#options.push({ name, short, help, isFlag: false, fallback, scope: namesIn(scope), choices });
  }

  addPositional(name: string, help: string): void {
    this.#positionals.push({ name, help });
  }

  addSubcommand(name: string, help: string): void {
    this.addSubcommandInGroup(name, help, "");
  }

  addSubcommandInGroup(name: string, help: string, group: string): void {
    this.#commands.push({ name, help, group });
  }

  setColorEnabled(enabled: boolean): void {
    this.#hasColor = enabled;
  }

  parse(argv: readonly string[]): number {
    [this.#values, this.#words, this.#rest, this.#command] = [new Map(), [], [], ""];
    const isWhole = argv[0] === process.argv[0] && argv[1] === process.argv[1];
    for (let index = isWhole ? 2 : 0; index < argv.length; index++) {
      const word = argv[index];
      if (word === "--") {
        this.#rest = argv.slice(index + 1);
        break;
      }
      if (word.startsWith("-") && word !== "-") index += this.#takeOption(word, argv[index + 1]);
      else if (this.#command !== "" || this.#commands.length === 0) this.#words.push(word);
      else if (this.#commands.some(({ name }) => name === word)) this.#command = word;
      else this.#refuse(`Unknown command: ${word}`);
    }
    return 0;
  }

  /** Commands may each have an option of one name. That of the command given comes first. */
  #find(matches: (option: Option) => boolean): Option | undefined {
    const found = this.#options.filter(matches);
    return found.find(({ scope }) => scope.includes(this.#command)) ?? found[0];
  }

  /** Gives the number of further words that it has used. */
  #takeOption(word: string, next: string | undefined): number {
    const split = word.indexOf("=");
    const spelling = split < 0 ? word : word.slice(0, split);
    const option = this.#find(
      ({ name, short }) => spelling === `--${name}` || (short !== "" && spelling === `-${short}`),
    );
    if (!option && (word === "-h" || word === "--help")) {
      this.printHelp();
      process.exit(0);
    }
    if (!option) this.#refuse(`Unknown option: ${spelling}`);
    if (option.isFlag) {
      if (split >= 0) this.#refuse(`Option ${spelling} takes no value`);
      this.#values.set(option.name, true);
      return 0;
    }
    const value = (split < 0 ? next : word.slice(split + 1)) ?? this.#refuse(`Option ${spelling} requires a value`);
    if (option.choices.length > 0 && !option.choices.includes(value)) {
      this.#refuse(`Invalid value '${value}' for ${spelling}; choose from ${option.choices.join(", ")}`);
    }
    this.#values.set(option.name, value);
    return split < 0 ? 1 : 0;
  }

  #refuse(problem: string): never {
    console.error("%s: error: %s\nTry '%s --help' for more information.", this.#program, problem, this.#program);
    process.exit(1);
  }

  getFlag(name: string): boolean {
    return this.#values.get(name) === true;
  }

  getOption(name: string): string {
    const value = this.#values.get(name);
    return typeof value === "string" ? value : (this.#find((option) => option.name === name)?.fallback ?? "");
  }

  getPositional(index: number): string {
    return this.#words[index] ?? "";
  }

  getSubcommand(): string {
    return this.#command;
  }

  getRestArgs(): string[] {
    return [...this.#rest];
  }

  printHelp(): void {
    const command = this.#commands.find(({ name }) => name === this.#command);
    const text = helpText({
      title: command ? `${this.#program} ${command.name}` : this.#program,
      description: command ? command.help : this.#description,
      options: this.#options.filter(({ scope }) => scope.length === 0 || scope.includes(this.#command)),
      positionals: this.#positionals,
      commands: command ? [] : this.#commands,
      hasColor: this.#hasColor,
    });
    console.log("%s", text);
  }
}

function namesIn(scope: string): string[] {
  return scope.split(",").flatMap((name) => name.trim() || []);
}
