import { flag, type Options, refuse, refuseState, truth } from "./arguments.ts";
import { ARRAY, BARE_OBJECT, BIGINTS, type Change, type Database, EXACT, natives, type Statement } from "./binding.ts";

export interface Habits {
  readBigInts: boolean;
  returnArrays: boolean;
  allowBareNamedParameters: boolean;
  allowUnknownNamedParameters: boolean;
}

export function readHabits(options: Options, defaults?: Habits): Habits {
  const read = (name: keyof Habits, fallback: boolean): boolean => flag(options, name, defaults?.[name] ?? fallback);
  return {
    readBigInts: read("readBigInts", false),
    returnArrays: read("returnArrays", false),
    allowBareNamedParameters: read("allowBareNamedParameters", true),
    allowUnknownNamedParameters: read("allowUnknownNamedParameters", false),
  };
}

/** Only this library holds it, so a program cannot call the constructor. */
export const PERMIT: unique symbol = Symbol();

export class StatementSync {
  readonly #database: Database;
  readonly #statement: Statement;
  readonly #habits: Habits;
  #names: (string | null)[] | undefined;
  /** Counts its runs, so that an iterator can tell when another has begun. */
  #runs = 0;

  constructor(permit: typeof PERMIT, database: Database, sql: string, habits: Habits) {
    if (permit !== PERMIT) refuse(Error, "ERR_ILLEGAL_CONSTRUCTOR", "Illegal constructor");
    this.#database = database;
    this.#statement = natives.prepareSql(database, sql);
    this.#habits = habits;
  }

  #positionOf(names: (string | null)[], key: string): number {
    if (names.includes(key) || !this.#habits.allowBareNamedParameters) return names.indexOf(key) + 1;
    const [first, second] = names.filter((name) => name?.slice(1) === key);
    if (second) {
      refuseState(
        `Cannot create bare named parameter '${key}' because of conflicting names '${first}' and '${second}'.`,
      );
    }
    return first ? names.indexOf(first) + 1 : 0;
  }

  #begin(values: any[]): void {
    const statement = this.#statement;
    natives.resetStatement(statement, true);
    this.#runs++;
    const names = (this.#names ??= natives.parameterNames(statement));
    const first = values[0];
    const hasNamed = typeof first === "object" && first !== null && !ArrayBuffer.isView(first);
    if (hasNamed) {
      for (const key of Object.keys(first)) {
        const position = this.#positionOf(names, key);
        if (position > 0) natives.bindParameter(statement, position, first[key], false);
        else if (!this.#habits.allowUnknownNamedParameters) refuseState(`Unknown named parameter '${key}'`);
      }
    }
    for (let index = hasNamed ? 1 : 0, position = 0; index < values.length; index++) {
      while (names[position] && names[position]![0] !== "?") position++;
      natives.bindParameter(statement, ++position, values[index], false);
    }
  }

  #next(): object | undefined {
    const { readBigInts, returnArrays } = this.#habits;
    return natives.nextRow(this.#statement, readBigInts ? BIGINTS : EXACT, returnArrays ? ARRAY : BARE_OBJECT);
  }

  run(...values: unknown[]): Change {
    this.#begin(values);
    natives.exhaustStatement(this.#statement);
    return natives.lastChange(this.#database, this.#habits.readBigInts);
  }

  get(...values: unknown[]): object | undefined {
    this.#begin(values);
    try {
      return this.#next();
    } finally {
      natives.resetStatement(this.#statement, false);
    }
  }

  all(...values: unknown[]): object[] {
    this.#begin(values);
    const rows: object[] = [];
    try {
      for (let row = this.#next(); row; row = this.#next()) rows.push(row);
    } finally {
      natives.resetStatement(this.#statement, false);
    }
    return rows;
  }

  iterate(...values: unknown[]): IterableIterator<object> {
    this.#begin(values);
    const run = this.#runs;
    let isDone = false;
    const end = (): object => {
      if (!isDone && run === this.#runs) natives.resetStatement(this.#statement, false);
      isDone = true;
      return { __proto__: null, done: true, value: null };
    };
    const next = (): object => {
      if (isDone) return end();
      if (run !== this.#runs) refuseState("iterator was invalidated");
      const value = this.#next();
      return value ? { __proto__: null, done: false, value } : end();
    };
    return Object.setPrototypeOf({ next, return: end }, Iterator.prototype);
  }

  columns(): object[] {
    return natives.describeColumns(this.#statement);
  }

  get sourceSQL(): string {
    return natives.statementText(this.#statement, false);
  }

  get expandedSQL(): string {
    return natives.statementText(this.#statement, true);
  }

  setAllowBareNamedParameters(enabled: boolean): void {
    this.#habits.allowBareNamedParameters = truth(enabled, "allowBareNamedParameters");
  }

  setAllowUnknownNamedParameters(enabled: boolean): void {
    this.#habits.allowUnknownNamedParameters = truth(enabled, "enabled");
  }

  setReadBigInts(enabled: boolean): void {
    this.#habits.readBigInts = truth(enabled, "readBigInts");
  }

  setReturnArrays(enabled: boolean): void {
    this.#habits.returnArrays = truth(enabled, "returnArrays");
  }
}
