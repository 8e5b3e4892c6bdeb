import { host, requireObject, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { requireBoolean } from "../validate.ts";

interface Option {
  type: "string" | "boolean";
  short?: string;
  multiple?: boolean;
  default?: unknown;
}
type Options = Map<string, Option>;

interface Config {
  args?: string[];
  options?: Record<string, Option>;
  strict?: boolean;
  tokens?: boolean;
  allowPositionals?: boolean;
  allowNegative?: boolean;
}

interface OptionToken {
  kind: "option";
  name: string;
  rawName: string;
  index: number;
  value: string | undefined;
  inlineValue: boolean | undefined;
}
type Token =
  OptionToken | { kind: "positional"; index: number; value: string } | { kind: "option-terminator"; index: number };

function requireArray<T>(value: T, name: string): T & unknown[] {
  return Array.isArray(value) ? value : host.refuseType(name, "an instance of Array", value);
}

function checkOption(option: Option, name: string): void {
  const { type, short, multiple, default: fallback } = requireObject(option, name);
  if (type !== "string" && type !== "boolean") host.refuseType(`${name}.type`, "('string|boolean')", type);
  if (short !== undefined && requireString(short, `${name}.short`).length !== 1) {
    host.refuseValue(`${name}.short`, "must be a single character", short);
  }
  if (multiple !== undefined) requireBoolean(multiple, `${name}.multiple`);
  if (fallback === undefined) return;
  const check = type === "string" ? requireString : requireBoolean;
  if (!multiple) check(fallback, `${name}.default`);
  else requireArray(fallback, `${name}.default`).forEach((item, index) => check(item, `${name}.default[${index}]`));
}

function tokenize(args: string[], options: Options): Token[] {
  const tokens: Token[] = [];
  const takesValue = (name: string): boolean => options.get(name)?.type === "string";
  let [index, hasEnded] = [0, false];

  function addOption(name: string, rawName: string, inline: string | undefined): void {
    const token: OptionToken = { kind: "option", name, rawName, index, value: inline, inlineValue: undefined };
    if (inline !== undefined) token.inlineValue = true;
    else if (takesValue(name) && index + 1 < args.length) [token.value, token.inlineValue] = [args[++index], false];
    tokens.push(token);
  }

  function addLetters(group: string): void {
    for (let at = 1; at < group.length; at++) {
      const name = [...options].find(([, option]) => option.short === group[at])?.[0] ?? group[at];
      if (takesValue(name)) return addOption(name, `-${group[at]}`, group.slice(at + 1) || undefined);
      addOption(name, `-${group[at]}`, undefined);
    }
  }

  for (; index < args.length; index++) {
    const arg = args[index];
    if (hasEnded || arg[0] !== "-" || arg === "-") {
      tokens.push({ kind: "positional", index, value: arg });
    } else if (arg === "--") {
      tokens.push({ kind: "option-terminator", index });
      hasEnded = true;
    } else if (arg[1] !== "-") {
      addLetters(arg);
    } else {
      const equals = arg.indexOf("=", 3);
      const rawName = equals < 0 ? arg : arg.slice(0, equals);
      addOption(rawName.slice(2), rawName, equals < 0 ? undefined : arg.slice(equals + 1));
    }
  }
  return tokens;
}

function checkUse(token: OptionToken, option: Option | undefined, allowsPositionals: boolean): void {
  const { name, rawName, value } = token;
  if (option === undefined) {
    const hint =
      ". To specify a positional argument starting with a '-', place it at the end of the command after '--', " +
      `as in '-- ${JSON.stringify(rawName)}`;
    throw coded(
      TypeError,
      "ERR_PARSE_ARGS_UNKNOWN_OPTION",
      `Unknown option '${rawName}'${allowsPositionals ? hint : ""}`,
    );
  }
  const refuse = (text: string): Error => coded(TypeError, "ERR_PARSE_ARGS_INVALID_OPTION_VALUE", `Option ${text}`);
  const names = `${option.short ? `-${option.short}, ` : ""}--${name}`;
  if (option.type === "string" && value === undefined) throw refuse(`'${names} <value>' argument missing`);
  if (option.type === "boolean" && value !== undefined) throw refuse(`'${names}' does not take an argument`);
  if (!token.inlineValue && value?.[0] === "-" && value !== "-") {
    throw refuse(
      `'${rawName}' argument is ambiguous.\nDid you forget to specify the option argument for '${rawName}'?\n` +
        `To specify an option argument starting with a dash use '--${name}=-XYZ'` +
        (rawName.startsWith("--") ? "." : ` or '${rawName}-XYZ'.`),
    );
  }
}

export function parseArgs(config: Config = {}): object {
  const args = requireArray(config.args ?? process.argv.slice(2), "args");
  const isStrict = requireBoolean(config.strict ?? true, "strict");
  const allowsPositionals = requireBoolean(config.allowPositionals ?? !isStrict, "allowPositionals");
  const returnsTokens = requireBoolean(config.tokens ?? false, "tokens");
  const allowsNegative = requireBoolean(config.allowNegative ?? false, "allowNegative");
  const options: Options = new Map(Object.entries(requireObject(config.options ?? {}, "options")));
  options.forEach((option, name) => checkOption(option, `options.${name}`));

  const tokens = tokenize(args, options);
  const values: Record<string, any> = Object.create(null);
  const positionals: string[] = [];
  for (const token of tokens) {
    if (token.kind === "positional") {
      const text = `Unexpected argument '${token.value}'. This command does not take positional arguments`;
      if (!allowsPositionals) throw coded(TypeError, "ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL", text);
      positionals.push(token.value);
    } else if (token.kind === "option") {
      const isNegated = allowsNegative && token.name.startsWith("no-") && token.value === undefined;
      if (isNegated) token.name = token.name.slice(3);
      const option = options.get(token.name);
      if (isStrict) checkUse(token, isNegated && option?.type !== "boolean" ? undefined : option, allowsPositionals);
      if (token.name === "__proto__") continue;
      if (option?.multiple) (values[token.name] ??= []).push(token.value ?? !isNegated);
      else values[token.name] = token.value ?? !isNegated;
    }
  }
  for (const [name, option] of options) {
    if (option.default !== undefined && name !== "__proto__") values[name] ??= option.default;
  }
  return returnsTokens ? { values, positionals, tokens } : { values, positionals };
}
