import { unsupported } from "../internal/errors.ts";
import {
  flag,
  type Options,
  optionsOf,
  pathOf,
  refuse,
  refuseState,
  refuseType,
  text,
  truth,
} from "../internal/sqlite/arguments.ts";
import { type Database, natives } from "../internal/sqlite/binding.ts";
import { constants } from "../internal/sqlite/constants.ts";
import { defineAggregate, defineAuthorizer, defineFunction } from "../internal/sqlite/functions.ts";
import { type Habits, PERMIT, readHabits, StatementSync } from "../internal/sqlite/statement.ts";
import { SQLTagStore } from "../internal/sqlite/tag-store.ts";

// Options of `sqlite3_db_config`.
const [FOREIGN_KEYS, DEFENSIVE, DOUBLE_QUOTES_IN_QUERIES, DOUBLE_QUOTES_IN_SCHEMAS] = [1002, 1010, 1013, 1014];
/** In the order of their numbers in `sqlite3_limit`. */
const LIMITS =
  "length sqlLength column exprDepth compoundSelect vdbeOp functionArg attach likePatternLength variableNumber triggerDepth";

let handleOf: (database: DatabaseSync) => Database;

export class DatabaseSync {
  #handle: Database | undefined;
  readonly #path: string;
  readonly #readOnly: boolean;
  readonly #timeout: number;
  readonly #switches: [option: number, isOn: boolean][];
  readonly #limits: Options;
  readonly #habits: Habits;

  static {
    handleOf = (database) => database.#open;
  }

  constructor(path: unknown, given?: Options) {
    this.#path = pathOf(path, "path");
    const options = optionsOf(given);
    const doubleQuotes = flag(options, "enableDoubleQuotedStringLiterals", false);
    this.#switches = [
      [FOREIGN_KEYS, flag(options, "enableForeignKeyConstraints", true)],
      [DEFENSIVE, flag(options, "defensive", true)],
      [DOUBLE_QUOTES_IN_QUERIES, doubleQuotes],
      [DOUBLE_QUOTES_IN_SCHEMAS, doubleQuotes],
    ];
    this.#readOnly = flag(options, "readOnly", false);
    this.#timeout = options.timeout ?? 0;
    if (this.#timeout !== (this.#timeout | 0)) refuseType("options.timeout", "an integer");
    this.#limits = { ...options.limits };
    this.#habits = readHabits(options);
    if (flag(options, "open", true)) this.open();
  }

  get #open(): Database {
    return this.#handle ?? refuseState("database is not open");
  }

  get isOpen(): boolean {
    return this.#handle !== undefined;
  }

  get isTransaction(): boolean {
    return natives.isInTransaction(this.#open);
  }

  get limits(): Record<string, number> {
    const handle = this.#open;
    const limits = {};
    LIMITS.split(" ").forEach((name, which) => {
      const set = (value: number): void => {
        if (!Number.isInteger(value) && value !== Infinity) {
          refuse(TypeError, "ERR_INVALID_ARG_TYPE", "Limit value must be a non-negative integer or Infinity.");
        }
        if (value < 0) refuse(RangeError, "ERR_OUT_OF_RANGE", "Limit value must be non-negative.");
        natives.limitDatabase(handle, which, Math.min(value, 2 ** 31 - 1));
      };
      Object.defineProperty(limits, name, {
        enumerable: true,
        get: () => natives.limitDatabase(handle, which, -1),
        set,
      });
    });
    return limits;
  }

  open(): void {
    if (this.#handle) refuseState("database is already open");
    const handle = (this.#handle = natives.openDatabase(this.#path, this.#readOnly));
    for (const [option, isOn] of this.#switches) natives.switchDatabaseOption(handle, option, isOn);
    if (this.#timeout > 0) natives.executeSql(handle, `PRAGMA busy_timeout = ${this.#timeout}`);
    for (const [name, value] of Object.entries(this.#limits)) if (value !== undefined) this.limits[name] = value;
  }

  close(): void {
    natives.closeDatabase(this.#open);
    this.#handle = undefined;
  }

  [Symbol.dispose](): void {
    if (this.#handle) this.close();
  }

  exec(sql: string): void {
    natives.executeSql(this.#open, text(sql, "sql"));
  }

  prepare(sql: string, options?: Options): StatementSync {
    return new StatementSync(PERMIT, this.#open, text(sql, "sql"), readHabits(optionsOf(options), this.#habits));
  }

  createTagStore(capacity: number = 1000): SQLTagStore {
    handleOf(this);
    return new SQLTagStore(this, capacity);
  }

  function(name: string, ...rest: unknown[]): void {
    defineFunction(this.#open, text(name, "name"), optionsOf(rest.length > 1 ? rest[0] : undefined), rest.at(-1));
  }

  aggregate(name: string, options: Options): void {
    defineAggregate(this.#open, text(name, "name"), optionsOf(options));
  }

  setAuthorizer(callback: unknown): void {
    defineAuthorizer(this.#open, callback);
  }

  enableDefensive(active: boolean): void {
    natives.switchDatabaseOption(this.#open, DEFENSIVE, truth(active, "active"));
  }

  location(dbName: string = "main"): string | null {
    return natives.databaseFile(this.#open, text(dbName, "dbName")) || null;
  }

  serialize(dbName: string = "main"): Uint8Array {
    return natives.serializeDatabase(this.#open, text(dbName, "dbName"));
  }

  deserialize(buffer: Uint8Array, options?: Options): void {
    if (!(buffer instanceof Uint8Array)) refuseType("buffer", "a Uint8Array");
    if (buffer.length === 0) refuse(TypeError, "ERR_INVALID_ARG_VALUE", 'The "buffer" argument must not be empty.');
    natives.deserializeDatabase(this.#open, text(optionsOf(options).dbName ?? "main", "options.dbName"), buffer);
  }

  enableLoadExtension(allow: boolean): void {
    if (truth(allow, "allow")) this.loadExtension();
  }

  loadExtension(): never {
    throw unsupported("DatabaseSync.loadExtension");
  }

  createSession(): never {
    throw unsupported("DatabaseSync.createSession");
  }

  applyChangeset(): never {
    throw unsupported("DatabaseSync.applyChangeset");
  }
}

/** It copies all the pages in one step, so `rate` has no effect and `progress` is never called. */
export function backup(source: DatabaseSync, path: unknown, given?: Options): Promise<number> {
  if (!(source instanceof DatabaseSync)) refuseType("sourceDb", "an object");
  const [from, destination, options] = [handleOf(source), pathOf(path, "destination"), optionsOf(given)];
  const sourceSchema = text(options.source ?? "main", "options.source");
  const targetSchema = text(options.target ?? "main", "options.target");
  return new Promise((resolve) => {
    const target = natives.openDatabase(destination, false);
    try {
      resolve(natives.copyDatabase(target, targetSchema, from, sourceSchema));
    } finally {
      natives.closeDatabase(target);
    }
  });
}

export { constants, StatementSync };

export default { DatabaseSync, StatementSync, constants, backup };
