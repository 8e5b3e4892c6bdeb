// https://xhr.spec.whatwg.org/#interface-formdata

import { type Blob, blobBytes, File } from "./blob.ts";
import { defineInterface, defineUncloneable, INSPECT, isObject, requireArguments, toWellFormed } from "./idl.ts";
import type { Inspect, InspectOptions } from "./idl.ts";
import { defineIteration } from "./pairs.ts";

export type Entry = [name: string, value: string | File];

/** `undefined` for what is no `FormData`. */
export let entriesOf: (value: unknown) => Entry[] | undefined;

function entry(operation: string, count: number, name: unknown, value: unknown, filename: unknown): Entry {
  requireArguments(count, 2, operation);
  if (blobBytes(value) === undefined) {
    if (count > 2) throw new TypeError(`${operation}: Expected value ("${String(value)}") to be an instance of Blob.`);
    return [toWellFormed(name), toWellFormed(value)];
  }
  if (value instanceof File && filename === undefined) return [toWellFormed(name), value];
  const options = { type: (value as Blob).type, lastModified: (value as File).lastModified };
  return [toWellFormed(name), new File([value], filename === undefined ? "blob" : `${filename}`, options)];
}

export class FormData {
  #entries: Entry[] = [];

  static {
    entriesOf = (value) => (isObject(value) && #entries in value ? value.#entries : undefined);
  }

  constructor(form: unknown = undefined) {
    if (form !== undefined)
      throw new TypeError("FormData constructor: Argument 1 could not be converted to: undefined.");
  }

  append(name: string, value: unknown, filename: unknown = undefined): void {
    this.#entries.push(entry("FormData.append", arguments.length, name, value, filename));
  }

  delete(name: string): void {
    requireArguments(arguments.length, 1, "FormData.delete");
    const key = toWellFormed(name);
    this.#entries = this.#entries.filter((other) => other[0] !== key);
  }

  get(name: string): string | File | null {
    requireArguments(arguments.length, 1, "FormData.get");
    return this.#named(name)[0] ?? null;
  }

  getAll(name: string): (string | File)[] {
    requireArguments(arguments.length, 1, "FormData.getAll");
    return this.#named(name);
  }

  has(name: string): boolean {
    requireArguments(arguments.length, 1, "FormData.has");
    return this.#named(name).length > 0;
  }

  set(name: string, value: unknown, filename: unknown = undefined): void {
    const added = entry("FormData.set", arguments.length, name, value, filename);
    const index = this.#entries.findIndex((other) => other[0] === added[0]);
    this.#entries[index < 0 ? this.#entries.length : index] = added;
    this.#entries = this.#entries.filter((other) => other === added || other[0] !== added[0]);
  }

  [INSPECT](_depth: number, options: InspectOptions, inspect: Inspect): string {
    const fields = new Map<string, unknown>();
    for (const [name, value] of this.#entries)
      fields.set(name, fields.has(name) ? [fields.get(name), value].flat() : value);
    return `FormData ${inspect(Object.fromEntries(fields), options)}`;
  }

  #named(name: string): (string | File)[] {
    const key = toWellFormed(name);
    return this.#entries.filter((other) => other[0] === key).map((found) => found[1]);
  }
}

defineInterface(FormData);
defineUncloneable(FormData);
defineIteration(FormData, (form) => entriesOf(form)!);
