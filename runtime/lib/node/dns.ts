import { io } from "../internal/io/binding.ts";
import * as codes from "../internal/net/dns-codes.ts";
import { getDefaultResultOrder, lookup, lookupService, setDefaultResultOrder } from "../internal/net/lookup.ts";
import promises from "./dns/promises.ts";

const PROMISIFIED = Symbol.for("nodejs.util.promisify.custom");
Object.defineProperty(lookup, PROMISIFIED, { value: promises.lookup });
Object.defineProperty(lookupService, PROMISIFIED, { value: promises.lookupService });

export * from "../internal/net/dns-codes.ts";
export const [ADDRCONFIG, ALL, V4MAPPED] = io.lookUpHints;
export { getDefaultResultOrder, lookup, lookupService, promises, setDefaultResultOrder };

export default {
  lookup,
  lookupService,
  getDefaultResultOrder,
  setDefaultResultOrder,
  promises,
  ADDRCONFIG,
  ALL,
  V4MAPPED,
  ...codes,
};
