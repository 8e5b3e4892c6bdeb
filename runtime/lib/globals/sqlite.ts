// ChadScript's `sqlite`. Nothing here throws: a failure is a line on stderr and an empty result.

import {
  ARRAY,
  type Database,
  natives,
  PLAIN_OBJECT,
  ROUNDED,
  type Statement,
  TEXT,
} from "../internal/sqlite/binding.ts";

const SQLITE_MISUSE = 21;
const MAX_KEPT_STATEMENTS = 64;

class Handle {
  /** Absent if it could not be opened. */
  database: Database | undefined;
  /** The statements that were given parameters, which are likely to come again. */
  readonly kept = new Map<string, Statement>();
}

/** Gives SQLite's primary code for the error. */
function report(error: unknown): number {
  const { message, errcode = SQLITE_MISUSE } = error as Error & { errcode?: number };
  console.error("SQLite error: %s", message);
  return errcode & 0xff;
}

function databaseOf(handle: Handle): Database {
  if (!handle?.database) throw new Error("database is not open");
  return handle.database;
}

function withStatement<R>(handle: Handle, sql: string, values: unknown[] | undefined, use: (it: Statement) => R): R {
  const database = databaseOf(handle);
  const { kept } = handle;
  let statement = kept.get(sql);
  if (!statement) {
    statement = natives.prepareSql(database, sql);
    if (values?.length && kept.size < MAX_KEPT_STATEMENTS) kept.set(sql, statement);
  }
  try {
    for (let index = 0; values && index < values.length; index++) {
      natives.bindParameter(statement, index + 1, values[index], true);
    }
    return use(statement);
  } finally {
    if (kept.has(sql)) natives.resetStatement(statement, true);
    else natives.finalizeStatement(statement);
  }
}

function rows<Row>(handle: Handle, sql: string, values: unknown[] | undefined, most: number, next: Next<Row>): Row[] {
  try {
    return withStatement(handle, sql, values, (statement) => {
      const found: Row[] = [];
      for (let row; found.length < most && (row = next(statement)) !== undefined;) found.push(row);
      return found;
    });
  } catch (error) {
    report(error);
    return [];
  }
}

type Next<Row> = (statement: Statement) => Row | undefined;

const nextObject: Next<object> = (statement) => natives.nextRow(statement, ROUNDED, PLAIN_OBJECT);
const nextLine: Next<string> = (statement) => (natives.nextRow(statement, TEXT, ARRAY) as string[])?.join("|");

export default {
  open(path: string): Handle {
    const handle = new Handle();
    try {
      handle.database = natives.openDatabase(path, false);
      // The library is built with them on, and SQLite's own default is off.
      natives.executeSql(handle.database, "PRAGMA foreign_keys = OFF");
    } catch (error) {
      report(error);
    }
    return handle;
  },

  close(handle: Handle): void {
    if (!handle?.database) return;
    natives.closeDatabase(handle.database);
    handle.database = undefined;
  },

  exec(handle: Handle, sql: string, values?: unknown[]): number {
    try {
      if (values?.length) withStatement(handle, sql, values, natives.exhaustStatement);
      else natives.executeSql(databaseOf(handle), sql);
      return 0;
    } catch (error) {
      return report(error);
    }
  },

  query: (handle: Handle, sql: string, values?: unknown[]): object[] => rows(handle, sql, values, Infinity, nextObject),
  getRow: (handle: Handle, sql: string, values?: unknown[]): object | null =>
    rows(handle, sql, values, 1, nextObject)[0] ?? null,
  get: (handle: Handle, sql: string, values?: unknown[]): string => rows(handle, sql, values, 1, nextLine)[0] ?? "",
  all: (handle: Handle, sql: string, values?: unknown[]): string[] => rows(handle, sql, values, Infinity, nextLine),
};
