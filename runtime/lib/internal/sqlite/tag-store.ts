import { refuse } from "./arguments.ts";
import type { Change } from "./binding.ts";
import type { StatementSync } from "./statement.ts";

interface Preparer {
  prepare(sql: string): StatementSync;
}

/** Runs tagged templates, and keeps the statements that were used last. */
export class SQLTagStore {
  readonly #database: Preparer;
  readonly #capacity: number;
  readonly #statements = new Map<string, StatementSync>();

  constructor(database: Preparer, capacity: number) {
    this.#database = database;
    this.#capacity = capacity;
  }

  #statement(parts: readonly string[]): StatementSync {
    if (!Array.isArray(parts)) {
      refuse(TypeError, "ERR_INVALID_ARG_TYPE", "First argument must be an array of strings (template literal).");
    }
    const sql = parts.join("?");
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    this.#statements.delete(sql);
    this.#statements.set(sql, statement);
    if (this.#statements.size > this.#capacity) this.#statements.delete(this.#statements.keys().next().value!);
    return statement;
  }

  // The empty object keeps a first value from being taken for named parameters.
  run(parts: readonly string[], ...values: unknown[]): Change {
    return this.#statement(parts).run({}, ...values);
  }

  get(parts: readonly string[], ...values: unknown[]): object | undefined {
    return this.#statement(parts).get({}, ...values);
  }

  all(parts: readonly string[], ...values: unknown[]): object[] {
    return this.#statement(parts).all({}, ...values);
  }

  iterate(parts: readonly string[], ...values: unknown[]): IterableIterator<object> {
    return this.#statement(parts).iterate({}, ...values);
  }

  clear(): void {
    this.#statements.clear();
  }

  get size(): number {
    return this.#statements.size;
  }

  get capacity(): number {
    return this.#capacity;
  }

  get db(): Preparer {
    return this.#database;
  }
}
