// The natives of `runtime/sqlite`. What fails in SQLite throws Node's `ERR_SQLITE_ERROR`.

import { binding } from "../bindings.ts";

export type Database = { readonly database: unique symbol };
export type Statement = { readonly statement: unique symbol };
type Callback = (...values: any[]) => unknown;

/** How values are read: an integer past 2^53 throws, all integers are bigints, it is rounded, or all is text. */
export type Reading = 0 | 1 | 2 | 3;
export const [EXACT, BIGINTS, ROUNDED, TEXT] = [0, 1, 2, 3] as const;

/** What a row is. A bare object has no prototype. */
export type Shape = 0 | 1 | 2;
export const [ARRAY, BARE_OBJECT, PLAIN_OBJECT] = [0, 1, 2] as const;

export interface Change {
  changes: number | bigint;
  lastInsertRowid: number | bigint;
}

interface SqliteBinding {
  openDatabase(path: string, readOnly: boolean): Database;
  /** Finalizes its statements too. */
  closeDatabase(database: Database): void;
  executeSql(database: Database, sql: string): void;
  switchDatabaseOption(database: Database, option: number, isOn: boolean): void;
  limitDatabase(database: Database, which: number, value: number): number;
  isInTransaction(database: Database): boolean;
  databaseFile(database: Database, schema: string): string | null;
  lastChange(database: Database, asBigInts: boolean): Change;
  serializeDatabase(database: Database, schema: string): Uint8Array;
  deserializeDatabase(database: Database, schema: string, image: Uint8Array): void;
  copyDatabase(target: Database, targetSchema: string, source: Database, sourceSchema: string): number;
  /** A function; or an aggregate's step and end, and a window's value and inverse, which get a group's number first. */
  defineSqlFunction(
    on: Database,
    name: string,
    count: number,
    flags: number,
    reading: Reading,
    ...all: Callback[]
  ): void;
  defineAuthorizer(database: Database, callback: Callback | null): void;
  prepareSql(database: Database, sql: string): Statement;
  finalizeStatement(statement: Statement): void;
  resetStatement(statement: Statement, forgetsParameters: boolean): void;
  parameterNames(statement: Statement): (string | null)[];
  bindParameter(statement: Statement, position: number, value: unknown, keepsIntegers: boolean): void;
  exhaustStatement(statement: Statement): void;
  nextRow(statement: Statement, reading: Reading, shape: Shape): object | undefined;
  describeColumns(statement: Statement): object[];
  statementText(statement: Statement, expanded: boolean): string;
}

export const natives = (binding as (name: string) => unknown)("sqliteBinding") as SqliteBinding;
