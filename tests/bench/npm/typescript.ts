// Transpiles a large source with TypeScript 5.9.
import ts from "typescript";
import { below, checksum, word } from "./support/text.ts";

function part(index: number): string {
  const [name, field, other] = [`${word()}${index}`, word(), `${word()}Count`];
  return `
/** The state of ${name}. */
export enum State_${name} { Idle, Busy = ${2 + below(9)}, Done }
export interface Options_${name}<T = string> { readonly ${field}?: T; ${other}: number; onDone(value: T): void }
export class Store_${name}<T extends object> extends Base<T> implements Iterable<T> {
  static instances = 0;
  #items = new Map<string, T>();
  constructor(private readonly options: Options_${name}<T>, public state: State_${name} = State_${name}.Idle) { super(); }
  get size(): number { return this.#items.size + (this.options?.${other} ?? ${below(99)}); }
  *[Symbol.iterator](): Iterator<T> { for (const [, item] of this.#items) yield item; }
  async load({ ${field}, ...rest }: Options_${name}<T>, ...keys: string[]): Promise<T[]> {
    try {
      const found = await Promise.all(keys.map(async (key) => ({ ...rest, key, value: await read<T>(\`\${key}/${name}\`) })));
      return found.filter((each): each is Found<T> => each.value !== ${field}).map(({ value }) => value as T);
    } catch (error: unknown) {
      switch (this.state) { case State_${name}.Busy: throw error; default: return []; }
    }
  }
}
`;
}

const source = Array.from({ length: 800 }, (_, index) => part(index)).join("");
const compilerOptions = { target: ts.ScriptTarget.ES2017, module: ts.ModuleKind.CommonJS };
const output = ts.transpileModule(source, { compilerOptions }).outputText;
console.log(source.length, output.length, checksum(output));
