// `module` and `require`, over the modules that were compiled in.

import { evaluateNow } from "./evaluation.ts";
import { filenameOf, folderOf, lookUp, records, urlOf, withCode, type ModuleRecord } from "./records.ts";

const cache: Record<string, Module> = { __proto__: null } as any;
let mainModule: Module | undefined;

export class Module {
  id: string;
  path: string;
  exports: any = {};
  filename: string;
  loaded = false;
  children: Module[] = [];
  paths: string[] = [];
  #record: ModuleRecord;
  #parent: Module | null | undefined;

  constructor(record: ModuleRecord, parent: Module | null | undefined) {
    this.filename = filenameOf(record);
    this.id = record.isMain ? "." : this.filename;
    this.path = folderOf(this.filename);
    this.#record = record;
    this.#parent = parent;
  }

  get parent(): Module | null | undefined {
    return this.#parent;
  }

  require(specifier: string): unknown {
    return load(find(this.#record, specifier), this);
  }
}

function find(from: ModuleRecord | undefined, specifier: string): ModuleRecord {
  if (typeof specifier !== "string") {
    throw withCode(new TypeError('The "id" argument must be of type string.'), "ERR_INVALID_ARG_TYPE");
  }
  // What `require.resolve` returns can be required in its turn.
  const isNamed = (other: ModuleRecord) => other.kind === "commonjs" && filenameOf(other) === specifier;
  const record = (from && lookUp(from.required, specifier)) ?? records.find(isNamed);
  if (record !== undefined) return record;
  const stack = from === undefined ? "" : `\nRequire stack:\n- ${filenameOf(from)}`;
  throw withCode(new Error(`Cannot find module '${specifier}'${stack}`), "MODULE_NOT_FOUND");
}

function makeRequire(record: ModuleRecord | undefined, module: Module | undefined): Function {
  function require(specifier: string): unknown {
    return load(find(record, specifier), module);
  }
  require.resolve = (specifier: string): string => filenameOf(find(record, specifier));
  require.main = mainModule;
  require.cache = cache;
  return require;
}

/** The `require` of the module with this path or URL. */
export function createRequire(location: string | URL): Function {
  const text = `${location}`;
  const isThere = (record: ModuleRecord) => filenameOf(record) === text || urlOf(filenameOf(record)) === text;
  return makeRequire(records.find(isThere), undefined);
}

function requireEsModule(record: ModuleRecord): unknown {
  const namespace = evaluateNow(record);
  if (record.kind === "builtin") return namespace.default ?? namespace;
  if ("module.exports" in namespace) return namespace["module.exports"];
  if (!("default" in namespace) || "__esModule" in namespace) return namespace;
  // Code that a tool has turned into CommonJS looks for this mark before it takes `default` as the default export.
  const marked: object = { __proto__: null, __esModule: true };
  for (const name in namespace) Object.defineProperty(marked, name, { get: () => namespace[name], enumerable: true });
  return marked;
}

/** Runs a module unless it has begun, and returns what it exports. */
export function load(record: ModuleRecord, parent?: Module): unknown {
  if (record.kind !== "commonjs") return (record.exports ??= requireEsModule(record));
  if (record.failure !== undefined) throw record.failure.error;
  if (record.own !== undefined) return record.own.exports;
  const module = (record.own = new Module(record, record.isMain ? null : parent));
  if (record.isMain) mainModule = module;
  parent?.children.push(module);
  cache[module.filename] = module;
  try {
    record.body!.call(module.exports, module.exports, makeRequire(record, module), module, module.filename, module.path);
  } catch (error) {
    record.failure = { error };
    delete cache[module.filename];
    throw error;
  }
  module.loaded = true;
  return module.exports;
}

export function exportJson(module: Module, text: string): void {
  module.exports = JSON.parse(text);
}

/** What `import { name }` gets from a CommonJS module. */
export function namedExport(exports: any, name: string): unknown {
  try {
    return exports[name];
  } catch {
    return undefined;
  }
}
