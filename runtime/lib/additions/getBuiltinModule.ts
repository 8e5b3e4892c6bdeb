import { requireString } from "../internal/arguments.ts";
import { unsupported } from "../internal/errors.ts";
import { load } from "../internal/modules/commonjs.ts";
import { lookUp, records } from "../internal/modules/records.ts";
import { isBuiltin } from "../node/module.ts";

/** The compiler includes each module that a call names with a literal. */
process.getBuiltinModule = function getBuiltinModule(name: string): any {
  if (!isBuiltin(requireString(name, "id"))) return undefined;
  const specifier = name.startsWith("node:") ? name : `node:${name}`;
  const record = records.map((it) => lookUp(it.required, specifier)).find((it) => it !== undefined);
  if (record === undefined) throw unsupported(`process.getBuiltinModule("${name}")`);
  return load(record);
};
