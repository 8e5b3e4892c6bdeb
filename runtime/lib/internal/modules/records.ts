// What a program knows of its modules while it runs. The compiler writes the calls of `define` and `link`.

export type Kind = "commonjs" | "module" | "async" | "builtin";

/** Specifiers, each followed by the module that it means. */
export type Table = (string | ModuleRecord)[];

export interface ModuleRecord {
  /** From the entry's folder, or the name of a built-in module. */
  path: string;
  kind: Kind;
  isMain: boolean;
  /** Missing where the program's start runs the module itself. */
  body: Function | undefined;
  dependencies: ModuleRecord[];
  required: Table;
  imported: Table;
  namespace: any;
  /** What `require` gives for an ES module. */
  exports: unknown;
  /** Its `import.meta`, or its `module`. */
  own: any;
  /** How far its evaluation has come. */
  progress: any;
  /** What it threw. */
  failure: { error: unknown } | undefined;
}

export const records: ModuleRecord[] = [];

export function define(path: string, kind: Kind, isMain: boolean, body: Function | undefined): ModuleRecord {
  const record: ModuleRecord = {
    path,
    kind,
    isMain,
    body,
    dependencies: [],
    required: [],
    imported: [],
    namespace: undefined,
    exports: undefined,
    own: undefined,
    progress: undefined,
    failure: undefined,
  };
  records.push(record);
  return record;
}

export function link(
  record: ModuleRecord,
  dependencies: ModuleRecord[],
  required: Table,
  imported: Table,
  namespace: unknown,
): void {
  record.dependencies = dependencies;
  record.required = required;
  record.imported = imported;
  record.namespace = namespace;
}

export function lookUp(table: Table, specifier: string): ModuleRecord | undefined {
  for (let index = 0; index < table.length; index += 2) {
    if (table[index] === specifier) return table[index + 1] as ModuleRecord;
  }
  return undefined;
}

export function withCode<Thrown extends Error>(error: Thrown, code: string): Thrown {
  (error as Thrown & { code: string }).code = code;
  return error;
}

export function folderOf(filename: string): string {
  return filename.slice(0, filename.lastIndexOf("/")) || "/";
}

function join(folder: string, path: string): string {
  for (;;) {
    if (path.startsWith("../")) folder = folderOf(folder);
    else if (!path.startsWith("./")) return folder === "/" ? `/${path}` : `${folder}/${path}`;
    path = path.slice(path.indexOf("/") + 1);
  }
}

/** The executable stands for the entry, and the other modules lie around it as their sources did. */
export function filenameOf(record: ModuleRecord): string {
  if (record.kind === "builtin") return record.path;
  return record.isMain ? process.execPath : join(folderOf(process.execPath), record.path);
}

export function urlOf(filename: string): string {
  return `file://${encodeURI(filename).replaceAll("#", "%23").replaceAll("?", "%3F")}`;
}

export function importMeta(record: ModuleRecord): object {
  if (record.own !== undefined) return record.own;
  const filename = filenameOf(record);
  const dirname = folderOf(filename);
  function resolve(specifier: string): string {
    if (specifier.startsWith("./") || specifier.startsWith("../")) return urlOf(join(dirname, specifier));
    if (specifier.startsWith("/")) return urlOf(specifier);
    if (specifier.includes(":")) return specifier;
    throw withCode(new Error(`Cannot find package '${specifier}' imported from ${filename}`), "ERR_MODULE_NOT_FOUND");
  }
  const meta = { __proto__: null, dirname, filename, main: record.isMain, resolve, url: urlOf(filename) };
  return (record.own = meta);
}
